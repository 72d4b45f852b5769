# A Cox model's martingale residuals: each row's events less those that the model expects of it.
#
# Running sums over time would subtract the rows that leave, and one row of very high risk would then wipe out the
# others. So the event times are the leaves of a binary tree, each row's time at risk is a few of its nodes, and the
# sums only ever add. They are kept as logarithms.

# log(sum(exp(x))) in each of the groups 1 to `count`.
log_sums <- function(x, group, count) {
  group <- group[x > -Inf]
  x <- x[x > -Inf]
  sums <- rep(-Inf, count)
  rising <- order(x)
  sums[group[rising]] <- x[rising]
  present <- which(sums > -Inf)
  sums[present] <- sums[present] + log(rowsum(exp(x - sums[group]), group))
  sums
}

# Node k of the tree has the children 2k and 2k + 1, and the leaves follow the other nodes. For each `range` of the
# leaves after `from` and up to `to`, this lists each `node` that is needed to cover it.
covering_nodes <- function(from, to, leaves) {
  low <- from + leaves
  high <- to + leaves
  range <- node <- list()
  while (any(low < high)) {
    left <- which(low < high & low %% 2L == 1L)
    right <- which(low < high & high %% 2L == 1L)
    range <- c(range, list(left, right))
    node <- c(node, list(low[left], high[right] - 1L))
    low <- (low + 1L) %/% 2L
    high <- high %/% 2L
  }
  list(range = as.integer(unlist(range)), node = as.integer(unlist(node)))
}

# Pairs each `leaf` with each `node` from itself up to the root.
nodes_above <- function(leaves) {
  node <- outer(seq_len(leaves) - 1L + leaves, 2^(0:log2(2 * leaves)), `%/%`)
  list(leaf = row(node)[node > 0], node = as.integer(node[node > 0]))
}

# `rows` are fitted rows of follow_up_of(). With `efron`, each counts for that many of the events in a tie.
martingale_residuals <- function(rows, eta, weights, efron = NULL) {
  # The event times are numbered through one stratum after another.
  times <- sort(unique(rows$time[rows$event]))
  place <- function(time) rows$stratum * (length(times) + 1) + findInterval(time, times)
  places <- sort(unique(place(rows$time)[rows$event]))
  count <- length(places)
  last <- findInterval(place(rows$time), places)
  survived <- covering_nodes(findInterval(place(rows$entry), places), last - rows$event, count)
  above <- nodes_above(count)
  ends <- which(rows$event)

  risk <- eta + log(weights)
  surviving <- log_sums(log_sums(risk[survived$range], survived$node, 2 * count)[above$node], above$leaf, count)
  ending <- log_sums(risk[ends], last[ends], count)
  total <- log_sums(c(surviving, ending), rep(seq_len(count), 2), count)
  breslow <- log(c(rowsum(weights[ends], last[ends]))) - total

  # Efron's rule takes d tied events in d steps, in which 1, ..., 2/d, 1/d of their risk is still present. That raises
  # the hazard of the rows that survive, and lowers that of the rows that end.
  steps <- if (is.null(efron)) rep(1, count) else c(rowsum(efron[ends], last[ends]))
  factors <- matrix(1, 2, count)
  for (k in which(steps > 1)) {
    present <- seq_len(steps[k]) / steps[k]
    inverse <- 1 / (1 - (1 - present) * exp(ending[k] - total[k]))
    factors[, k] <- c(mean(inverse), mean(present * inverse))
  }

  hazard <- log_sums((breslow + log(factors[1, ]))[above$leaf], above$node, 2 * count)
  expected <- exp(eta + log_sums(hazard[survived$node], survived$range, nrow(rows)))
  expected[ends] <- expected[ends] + exp(eta[ends] + breslow[last[ends]]) * factors[2, last[ends]]
  rows$event - expected
}
