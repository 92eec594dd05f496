executable('bench-modes', 'modes.c', dependencies: test_support)
