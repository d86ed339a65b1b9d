polybb_tests(paper polybb_io)
