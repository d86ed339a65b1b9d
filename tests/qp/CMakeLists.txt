polybb_tests(qp polybb_qp)
