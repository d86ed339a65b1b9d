polybb_tests(paper polybb_io polybb_cluster)
