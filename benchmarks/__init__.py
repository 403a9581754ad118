"""The programs behind the manual's figures. README.md lists them."""
