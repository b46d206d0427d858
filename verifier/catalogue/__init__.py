"""One record for each function and each law, outside the kernel."""
