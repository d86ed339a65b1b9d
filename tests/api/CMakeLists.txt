polybb_tests(api polybb::polybb)
