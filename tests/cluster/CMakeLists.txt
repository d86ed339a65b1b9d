polybb_tests(cluster polybb_cluster polybb_io)
