"""Views receive the state and the jobs, and own their widgets and plots."""
