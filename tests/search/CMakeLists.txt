polybb_tests(search polybb_search)
