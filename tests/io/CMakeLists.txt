polybb_tests(io polybb_io_write)
