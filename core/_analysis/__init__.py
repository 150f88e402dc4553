"""What can be said about a problem: stability, spectra, Gramians and norms."""
