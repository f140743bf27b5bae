"""The app for Windows, which is built on Linux and tried under Wine."""
