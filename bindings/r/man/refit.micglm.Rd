\name{refit.micglm}
\alias{refit}
\alias{refit.micglm}
\title{R's Own Model of the Selected Columns}
\description{
Fits the selected columns by maximum likelihood with \code{\link{glm}}, \code{survival::coxph},
\code{MASS::glm.nb} or \code{pscl::zeroinfl}. Use it for diagnostics, and for the other methods of those
models, such as \code{anova}, \code{hatvalues}, \code{simulate} and \code{survfit}, which are errors for a
model from \code{\link{mic}}. The generic is that of the \pkg{generics} package, if that is installed.
}
\usage{
refit(object, ...)
\method{refit}{micglm}(object, method = NULL, ...)
}
\arguments{
\item{object}{A model.}
\item{method}{Which of several fitted methods to use. The default is the first.}
\item{...}{Must be empty.}
}
\details{
The refit takes the selected columns as given. So its p-values are too small and its intervals too short:
report \code{\link{confint.micglm}}. It does not shrink the coefficients as a penalised method does.

It has the model's rows, offset, weights, trials, strata and ties. Frequency weights repeat the rows. Only
a Cox refit has robust standard errors for clusters and sampling weights, and any other warns of that.

Each column of the model matrix is a variable of the refit. New rows for it are therefore
\code{as.data.frame(model.matrix(object, rows))}, with the columns \code{(offset)} and \code{(stratum)} if
the model has those. Strata are numbered as they first appear in the model frame.
}
\value{A model of class \code{glm}, \code{coxph}, \code{negbin} or \code{zeroinfl}.}
\examples{
model <- mic(Fertility ~ ., swiss)
head(cooks.distance(refit(model)))
}
