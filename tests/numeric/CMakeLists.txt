polybb_tests(numeric polybb_expr)
