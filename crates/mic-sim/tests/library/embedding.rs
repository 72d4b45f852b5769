//! A run inside another program.

use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::thread;

use mic_sim::roles::{FitRequest, FittedModel, Problem, Roles};
use mic_sim::store::{Access, Discard};
use mic_sim::{Error, Event, Folder, Interrupt, Plan, Summary};

use crate::common::*;

const SHORT: &str = "
    replicates = 60
    tables = ['selection', 'accuracy', 'intervals', 'performance']
    scenario = [{ name = 'A', family = 'gaussian', n = [30, 60], beta = [1, 0, 0.4], rho = 0.5 }]
    method = [{ name = 'MIC', kind = 'mic' }, { name = 'LASSO', kind = 'lasso' }]";

/// Each fit takes hours, so it must be stopped in the middle.
const ENDLESS: &str = "
    scenario = [{ name = 'B', family = 'binomial', n = 200, p = 20, beta = [1] }]
    method = [{ name = 'Slow', kind = 'mic', solver = 'anneal', iterations = 1e9 }]";

/// Set in the process that the next test starts.
const IS_CHILD: &str = "MIC_SIM_TEST_CHILD";

#[test]
fn two_studies_run_at_once_one_is_cancelled_and_nothing_is_printed() {
    if std::env::var_os(IS_CHILD).is_some() {
        print!("<");
        two_studies();
        return print!(">");
    }
    let name = "embedding::two_studies_run_at_once_one_is_cancelled_and_nothing_is_printed";
    let mut child = Command::new(std::env::current_exe().unwrap());
    let output = child.args(["--exact", name, "--nocapture"]).env(IS_CHILD, "1").output().unwrap();
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(
        output.status.success() && stdout.contains("<>") && stderr.is_empty(),
        "{stdout}{stderr}"
    );
}

fn two_studies() {
    let pools = [2, 2].map(|threads| mic_sim::thread_pool(Some(threads)).unwrap());
    let chatty = Fits(|_: &Problem, request: &FitRequest| {
        request.print("hello");
        if request.seed.is_multiple_of(4) {
            Err("no luck".into())
        } else {
            Ok(FittedModel::new(None, [0.0; 3]))
        }
    });
    let config = SHORT.replace("'lasso' }]", "'lasso' }, { name = 'Chatty', kind = 'chatty' }]");
    let roles = Roles::default().method("chatty", chatty);
    let [short, endless] = [&config, ENDLESS].map(|config| Plan::parse(config, &roles).unwrap());
    let (cancel, (started, has_started)) = (Interrupt::default(), mpsc::channel());
    thread::scope(|scope| {
        let cancelled = scope.spawn(|| {
            let mut last = Vec::new();
            let result = mic_sim::run(&endless, None, &pools[0], &cancel, |event| match event {
                Event::Progress { .. } => started.send(()).unwrap(),
                event => last.push(event),
            });
            (result.err(), last)
        });
        has_started.recv().unwrap();
        let mut lines = 0;
        let summary = mic_sim::run(&short, None, &pools[1], &Interrupt::default(), |event| {
            lines += usize::from(event == Event::Output("hello".into()));
            if lines == 50 {
                cancel.raise();
            }
        });
        cancel.raise();
        let (error, events) = cancelled.join().unwrap();
        assert!(matches!(error, Some(Error::Cancelled)), "{error:?}");
        assert_eq!(events, [Event::Round { done: 0, total: 500 }, Event::Cancelled]);
        assert_eq!(lines, 120);
        assert_eq!(numbers(&summary.unwrap()), numbers(&run(&config, &roles).unwrap()));
    });
}

#[test]
fn a_short_study_is_not_kept_waiting_by_a_long_one_on_the_same_pool() {
    let (pool, cancel) = (mic_sim::thread_pool(Some(1)).unwrap(), Interrupt::default());
    let long = SHORT.replace("replicates = 60", "replicates = 1000000");
    let [short, long] =
        [SHORT, &long].map(|config| Plan::parse(config, &Roles::default()).unwrap());
    let (started, has_started) = mpsc::channel();
    thread::scope(|scope| {
        let long = scope.spawn(|| {
            mic_sim::run(&long, None, &pool, &cancel, |event| {
                if matches!(event, Event::Progress { done: 1.. }) {
                    started.send(()).unwrap();
                }
            })
        });
        has_started.recv().unwrap();
        let summary = mic_sim::run(&short, None, &pool, &Interrupt::default(), drop);
        cancel.raise();
        assert!(matches!(long.join().unwrap(), Err(Error::Cancelled)));
        assert_eq!(numbers(&summary.unwrap()), numbers(&run(SHORT, &Roles::default()).unwrap()));
    });
}

#[test]
fn a_run_may_be_called_from_the_only_thread_of_its_pool() {
    let (pool, plan) =
        (mic_sim::thread_pool(Some(1)).unwrap(), Plan::parse(SHORT, &roles()).unwrap());
    let summary = pool.install(|| mic_sim::run(&plan, None, &pool, &Interrupt::default(), drop));
    assert_eq!(first(&summary.unwrap()).replicates, 60);
}

#[test]
fn a_cancelled_run_resumes_from_its_folder_with_the_numbers_of_a_run_without_one() {
    let (path, cancel, calls) =
        (tempfile::tempdir().unwrap(), Interrupt::default(), Arc::new(AtomicUsize::new(0)));
    let (token, counter) = (cancel.clone(), calls.clone());
    let mean = Fits(move |problem: &Problem, _: &FitRequest| {
        if counter.fetch_add(1, SeqCst) == 30 {
            token.raise();
        }
        Ok(FittedModel::new(problem.y.mean(), [0.0; 4]))
    });
    let config = format!(
        "replicates = 50\ntables = ['selection', 'estimation']\n{SCENARIO}
         method = [{{ name = 'MIC', kind = 'mic' }}, {{ name = 'Mean', kind = 'mean' }}]"
    );
    let roles = roles().method("mean", mean);
    let (plan, pool) =
        (Plan::parse(&config, &roles).unwrap(), mic_sim::thread_pool(Some(1)).unwrap());
    let mut folder = Folder::open(path.path(), &plan, None, &Discard::default()).unwrap();
    assert!(matches!(
        mic_sim::run(&plan, Some(&mut folder), &pool, &cancel, drop),
        Err(Error::Cancelled)
    ));
    drop(folder);

    let resumed = numbers(&run_in(path.path(), &config, &roles).unwrap());
    // Only the fit that was in hand is made twice.
    assert_eq!(calls.load(SeqCst), 51);
    assert_eq!(resumed, numbers(&run(&config, &roles).unwrap()));
    // A report needs none of the roles.
    let mut folder = Folder::reopen(path.path(), Access::Read).unwrap();
    assert_eq!(resumed, numbers(&Summary::of_folder(&folder).unwrap()));
    let refused = mic_sim::run(&plan, Some(&mut folder), &pool, &Interrupt::default(), drop);
    assert!(error(refused).contains("was not opened for this plan"));
}

#[test]
fn a_folder_takes_no_fits_of_another_plan() {
    let path = tempfile::tempdir().unwrap();
    let [plan, other] = [SHORT, ENDLESS].map(|config| Plan::parse(config, &roles()).unwrap());
    let mut folder = Folder::open(path.path(), &other, None, &Discard::default()).unwrap();
    let pool = mic_sim::thread_pool(Some(1)).unwrap();
    let refused = mic_sim::run(&plan, Some(&mut folder), &pool, &Interrupt::default(), drop);
    assert!(error(refused).contains("was not opened for this plan"));
}
