\name{model.matrix.micglm}
\alias{model.matrix.micglm}
\alias{model.frame.micglm}
\alias{formula.micglm}
\alias{terms.micglm}
\alias{getCall.micglm}
\alias{labels.micglm}
\alias{variable.names.micglm}
\alias{case.names.micglm}
\alias{na.action.micglm}
\alias{weights.micglm}
\title{The Formula, Rows and Columns of a Model}
\description{What a model from \code{\link{mic}} was fitted to.}
\usage{
\method{model.matrix}{micglm}(object, data = NULL, method = NULL, complete = TRUE,
             model = c("count", "zero"), ...)
\method{model.frame}{micglm}(formula, ...)
\method{formula}{micglm}(x, env = NULL, ...)
\method{terms}{micglm}(x, ...)
\method{getCall}{micglm}(x, ...)
\method{labels}{micglm}(object, method = NULL, ...)
\method{variable.names}{micglm}(object, full = FALSE, method = NULL, ...)
\method{case.names}{micglm}(object, full = FALSE, ...)
\method{na.action}{micglm}(object, ...)
\method{weights}{micglm}(object, type = c("prior", "working"), method = NULL, ...)
}
\arguments{
\item{object, formula, x}{A model.}
\item{data}{New rows, in place of those of the model frame.}
\item{method}{Which of several fitted methods to use. The default is the first.}
\item{complete}{Whether to include the columns that are not selected.}
\item{model}{Which part of a zero-inflated model.}
\item{env}{What \code{\link{as.formula}} passes. The formula keeps its own environment.}
\item{full}{Whether to include the columns that are not selected, or the rows that were not fitted.}
\item{type}{As for \code{\link{weights.glm}}. Only a GLM has working weights.}
\item{...}{Must be empty.}
}
\value{
The formula, the terms, the model frame and the model matrix have every candidate, selected or not. So
the columns of the matrix are the names of \code{coef}, and \code{\link{update}} selects afresh.

\code{labels} gives the terms that have a selected column, \code{variable.names} the selected columns
with the intercept, and \code{case.names} the rows that were fitted.

As in \code{glm}, prior weights are multiplied by any numbers of trials. As in \code{coxph}, those of a
Cox model without weights are \code{NULL}.
}
\examples{
model <- mic(Fertility ~ ., swiss)
labels(model)
head(model.matrix(model, complete = FALSE))
}
