"""The workbench: a page on this computer, its JSON routes and the processes that compute for it."""
