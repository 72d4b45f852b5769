testthat::test_check("micglm")
