"""For a topic whose series are spread over its partitions: a copy by series, in time order."""
