"""Atrex, a US options exchange simulator. The public Python surface is `atrex.testing`."""
