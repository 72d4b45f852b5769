# R's side of overhead.py, with the arguments and the output of bindings/python/examples/timer.rs.

given <- commandArgs(trailingOnly = TRUE)
values <- readBin(given[1], "double", file.size(given[1]) / 8, endian = "little")
rows <- as.data.frame(matrix(values, as.integer(given[2])))
names(rows)[ncol(rows)] <- "y"
call <- function() suppressWarnings(micglm::mic(y ~ ., rows, given[3], threads = 1))
bic <- BIC(call())
spent <- system.time(for (i in seq_len(as.integer(given[4]))) call())
cat(spent[["user.self"]] + spent[["sys.self"]], sprintf("%.17g", bic))
