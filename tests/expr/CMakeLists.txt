polybb_tests(expr polybb_expr)
