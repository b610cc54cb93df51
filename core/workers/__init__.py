"""Worker processes, on this machine or on a Dask cluster. They make a study's runs and a function's calls alike."""
