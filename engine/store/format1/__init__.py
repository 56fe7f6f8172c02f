"""The rules of the release that wrote format 1, frozen. Only the migration uses them.

A format 1 journal holds commands alone, so only these rules can tell what the commands did. They
have that release's faults on purpose. Never edit them; a test holds their checksum.
"""
