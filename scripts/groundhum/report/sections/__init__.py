"""One module for each section. Its `build(results, truth)` returns a `Section`."""
