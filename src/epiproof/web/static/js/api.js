// Calls to the server. Aborting one cancels its job there.

import { state } from "./state.js";
import { megabytes, word } from "./words.js";

export class Refusal extends Error {
  /** `isPassing` if the same request may succeed later. */
  constructor(diagnostics, isPassing = false) {
    super(diagnostics[0].message);
    Object.assign(this, { diagnostics, isPassing });
  }
}

const refusal = (message, isPassing) => new Refusal([{ severity: "error", message }], isPassing);

/** The diagnostics of a failed call; none if it was cancelled. */
export function reasons(error) {
  if (error instanceof Refusal) return error.diagnostics;
  if (error.name === "AbortError") return [];
  throw error;
}

async function connected(promise) {
  try {
    return await promise;
  } catch (error) {
    throw error.name === "AbortError" ? error : refusal(word("offline"), true);
  }
}

function checkSize(bytes) {
  if (bytes > megabytes * 1e6) throw refusal(word("tooLarge", { megabytes: Math.floor(megabytes * 0.7) }));
}

async function post(route, fields, signal) {
  const body = JSON.stringify({ language: state.language, ...fields });
  checkSize(body.length);
  const headers = { "Content-Type": "application/json" };
  const response = await connected(fetch(`api/${route}`, { method: "POST", headers, body, signal }));
  if (response.ok) return response;
  throw new Refusal((await connected(response.json())).diagnostics, response.status >= 500);
}

export async function ask(route, fields, signal) {
  const answer = await connected((await post(route, fields, signal)).json());
  signal?.throwIfAborted();
  return answer;
}

export async function askFile(route, fields, signal) {
  const response = await post(route, fields, signal);
  const [, name] = response.headers.get("Content-Disposition").match(/filename="(.*)"/);
  return { name, content: await connected(response.blob()) };
}

/** The lines of a streamed answer, as they come. */
export async function* stream(route, fields, signal) {
  const reader = (await post(route, fields, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const { value, done } = await connected(reader.read());
    if (done) throw refusal(word("offline"), true);
    const lines = (rest + value).split("\n");
    rest = lines.pop();
    for (const part of lines.map((line) => JSON.parse(line))) {
      signal.throwIfAborted();
      if (part.diagnostics?.length) throw new Refusal(part.diagnostics, true);
      if (part.diagnostics) return;
      yield part;
    }
  }
}

/** A chosen file as the routes take it. */
export async function upload(file) {
  checkSize(file.size / 0.7);
  const reader = new FileReader();
  await new Promise((resolve, reject) => {
    reader.onload = resolve;
    reader.onerror = () => reject(refusal(word("unreadable", { name: file.name })));
    reader.readAsDataURL(file);
  });
  return { name: file.name, content: reader.result.split("base64,")[1] ?? "" };
}

/** For work of which only the latest matters: each call cancels the one before and gives a new signal. */
export function latest() {
  let controller;
  return () => {
    controller?.abort();
    return (controller = new AbortController()).signal;
  };
}
