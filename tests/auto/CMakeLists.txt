polybb_tests(auto polybb_io polybb_cluster)
