"""What the end-to-end tests share: the gateway, its clients and its hosts."""
