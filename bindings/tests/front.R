# R's side of test_fronts.py: fits a folder's table, and applies the other fronts' models to it.
# Usage: Rscript front.R FOLDER CALL

library(micglm)
given <- commandArgs(trailingOnly = TRUE)
# Loading it takes longer than all the rest.
if (grepl("Surv", given[2])) library(survival)
setwd(given[1])
rows <- read.csv("table.csv")
model <- eval(str2lang(given[2]))
write_mic(model, "r.json")

exactly <- function(numbers, file) writeLines(sprintf("%.17g", numbers), file)
exactly(coef(model), "r-coefficients.txt")
models <- list(model, read_mic("python.json"), read_mic("cli.json"))
exactly(sapply(models, predict, rows, type = "response"), "r-predictions.txt")
if (glance(model)$family == "cox") exactly(sapply(models, predict, rows, times = c(0.5, 1)), "r-survival.txt")
