"""DOM helpers that other packages' widgets build on."""
