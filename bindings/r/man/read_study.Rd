\name{read_study}
\alias{read_study}
\title{Read the Results of a Simulation Study}
\description{Reads a folder that the program \code{study} wrote.}
\usage{
read_study(folder, table = c("summary", "comparison", "times"))
}
\arguments{
\item{folder}{The study's folder.}
\item{table}{Every measure, the comparison with published values, or the times of the fits.}
}
\value{
A data frame with a row for each \code{scenario}, \code{n}, \code{method}, \code{term} and
\code{measure}, and a column for each axis of a grid. Scenarios, methods and terms are factors in the
study's own order.
}
\examples{
folder <- tempfile()
dir.create(folder)
writeLines(
  c("scenario,n,method,term,measure,estimate,mcse", "A,100,MIC,,ME,0.056,0.002"),
  file.path(folder, "summary.csv")
)
read_study(folder)
}
