\name{paths}
\alias{paths}
\alias{cross_validation}
\title{The Paths of the Penalised Methods}
\description{
The coefficients at every lambda, and the cross-validation curve, of each penalised method in a model.
}
\usage{
paths(object)
cross_validation(object)
}
\arguments{
  \item{object}{A model from \code{\link{mic}} with a method such as \code{"lasso"}.}
}
\details{
Two options of \code{\link{mic}} are as in \pkg{glmnet}. \code{fold_id} gives each row's fold, as a column or its
values. \code{penalty_factor} multiplies each term's lambda: numbers named by their terms, or one for every term in R's
order, which has products last. A factor of 0 leaves a term unpenalised. The factors are not scaled to a mean of 1.

Lambda is on the scale of the option \code{lambdas}. For a Gaussian response that is the standardised one, unless
\code{standardise = FALSE}. The other numbers are in the data's own units.
}
\value{
A data frame with \code{method}, \code{step} and \code{lambda}, and with \code{chosen}, which marks the lambda of the
fitted model.

\code{paths} also has \code{term} and \code{beta}, for the intercept and each column that is nonzero at some lambda.

\code{cross_validation} also has the mean held-out \code{deviance}, its \code{se}, and the number of nonzero slopes as
\code{size}.
}
\examples{
model <- mic(mpg ~ wt + hp + qsec, mtcars, method = "lasso", fold_id = rep(1:4, 8), penalty_factor = c(wt = 0))
subset(paths(model), chosen)
plot(deviance ~ log(lambda), cross_validation(model))
}
