"""Decides whether a certificate proves its theorem. It never searches, and imports nothing that does.

Every "holds" passes through here, so a fault in the search can cost a proof but cannot make a false one.
"""
