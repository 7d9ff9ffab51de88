"""Getting tasks done, from the cache or by workers. It knows no rheology."""
