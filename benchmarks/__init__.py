"""Benchmarks: `python -m benchmarks.NAME --out FOLDER`. Each resumes where it stopped."""
