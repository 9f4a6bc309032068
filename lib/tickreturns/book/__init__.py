"""From results to pages: computed prose and tables, and the build of the book."""
