"""The Bedcast application: data, analysis, page and command line."""
