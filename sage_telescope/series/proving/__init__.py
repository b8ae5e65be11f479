"""Claims about series, and the limits of finite identities."""
