"""Speed, memory and accuracy figures. Run each from the checkout as `python -m benchmarks.NAME`."""
