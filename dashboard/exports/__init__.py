"""A forecast as data for other programs. Field and column names here are a public interface."""
