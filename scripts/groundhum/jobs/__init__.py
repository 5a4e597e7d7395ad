"""What scripts share: the running job, and loops that join the store to the science."""
