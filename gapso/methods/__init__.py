"""The methods: Python loops that hand a population to the kernels."""
