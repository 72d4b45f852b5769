//! The crate as a binding would use it: typed columns in, with no file.
#![allow(clippy::unwrap_used)]

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use mic_engine::interrupt::Interrupt;
use mic_model::{
    Column, Columns, Control, Data, Error, Factor, KINDS, Kind, Method, Monitor, Request,
    SavedModel, Settings, Streams, Syntax, Takes, Value,
};

fn wave(k: usize) -> impl Iterator<Item = f64> {
    (0..90).map(move |i| libm::sin((i * i * k) as f64))
}

/// y = 2·x1 + 3·[site = east] + noise, with `width` numeric columns.
fn table(width: usize) -> Columns {
    let levels = ["west", "east", "north"].map(str::to_owned).into();
    let site = Factor::new(levels, (0..90).map(|i| Some(i % 3)).collect());
    let y = wave(1)
        .zip(wave(99))
        .enumerate()
        .map(|(i, (x, e))| 2.0 * x + 3.0 * f64::from(i % 3 == 1) + e);
    let table = Columns::new("frame").with("site", Column::Labels(site)).unwrap();
    let table =
        (1..=width).fold(table, |table, k| table.with_numbers(&format!("x{k}"), wave(k)).unwrap());
    table.with_numbers("y", y).unwrap()
}

fn data(width: usize) -> Data {
    let mut settings = Settings::new(Request::SETTINGS);
    settings.set("response", Value::Text("y".into()));
    Data::new(table(width), &Request::new(&settings, Syntax::KEYS)).unwrap()
}

fn method(name: &str, values: &[(&str, Value)]) -> mic_model::Result<Method> {
    let kind = Kind::named(name).unwrap();
    let mut settings = kind.settings();
    for (name, value) in values {
        settings.set(name, value.clone());
    }
    Method::new(kind, settings, Syntax::new(|name, _| format!("<{name}>")))
}

#[test]
fn every_kind_fits_saves_and_predicts_its_own_deviance() {
    let data = data(3);
    assert_eq!(data.names()[..2], ["site=east", "site=north"]);
    for kind in KINDS.iter().filter(|kind| !kind.needs_truth) {
        let fit = data.fit(&method(kind.name, &[]).unwrap(), &Control::default()).unwrap();
        assert!((fit.slopes[0].unwrap().beta - 3.0).abs() < 0.5, "{}", kind.name);
        let saved =
            SavedModel::parse(&data.save(std::slice::from_ref(&fit)).to_string(), "m").unwrap();
        let y = mic_model::DataTable::numbers(&table(3), 4).unwrap();
        let means = saved.predict(&table(3)).unwrap().remove(0).means;
        let squares: f64 =
            means.iter().zip(y).map(|(mean, y)| (y - mean.unwrap()) * (y - mean.unwrap())).sum();
        assert!((squares / fit.deviance - 1.0).abs() < 1e-9, "{}", kind.name);
    }
}

#[test]
fn every_declared_default_is_a_value_of_its_type_or_a_description() {
    let data = data(3);
    for kind in KINDS.iter().filter(|kind| !kind.needs_truth) {
        let plain = data.fit(&method(kind.name, &[]).unwrap(), &Control::default()).unwrap();
        for setting in kind.settings().declared() {
            let by_size = setting.default_by_size(data.n(), data.p());
            let Some(value) = setting.default_value().or(by_size) else {
                let is_free = matches!(setting.takes, Takes::Numbers | Takes::Columns);
                assert!(is_free || setting.default.unwrap().contains(' '), "{}", setting.name);
                continue;
            };
            let written = method(kind.name, &[(setting.name, value)]).unwrap();
            assert_eq!(data.fit(&written, &Control::default()).unwrap().slopes, plain.slopes);
        }
    }
}

#[test]
fn a_bad_setting_is_named_in_the_caller_s_syntax() {
    let error = method("mcp", &[("concavity", Value::Number(0.5))]).unwrap_err();
    assert!(matches!(error, Error::Setting { name: "concavity", .. }));
    assert!(error.to_string().starts_with("<concavity> must be"));
}

#[test]
fn try_set_refuses_an_undeclared_name_and_gives_the_nearest() {
    let mut settings = Kind::named("mic").unwrap().settings();
    let error = settings.try_set("max_sise", Value::Count(2)).unwrap_err();
    assert_eq!(error.to_string(), "there is no setting `max_sise` (did you mean `max_size`?)");
    assert!(settings.try_set("concavity", Value::Number(3.0)).is_err());
    settings.try_set("max_size", Value::Count(2)).unwrap();
    assert_eq!(settings.given("max_size"), Some(&Value::Count(2)));
}

#[test]
fn a_method_refuses_a_name_that_nothing_declares_and_passes_over_another_kind_s() {
    let error = method("mic", &[("max_sise", Value::Count(2))]).unwrap_err();
    assert_eq!(error.to_string(), "there is no setting <max_sise> (did you mean <max_size>?)");
    let others = [("concavity", Value::Number(0.5)), ("grouped", Value::Flag(true))];
    let mic = method("mic", &others).unwrap();
    // A caller may ask for any name.
    assert_eq!([mic.settings().get("concavity"), mic.settings().get("max_sise")], [None, None]);
}

#[test]
fn data_refuse_a_name_that_nothing_declares_and_pass_over_a_method_s() {
    let prepare = |name| {
        let mut settings = Settings::new(Request::SETTINGS);
        settings.set("response", Value::Text("y".into()));
        settings.set(name, Value::Text("x1".into()));
        let data = Data::new(table(3), &Request::new(&settings, Syntax::KEYS));
        data.map(drop).map_err(|error| error.to_string())
    };
    let refusal = "there is no setting `wieghts` (did you mean `weights`?)";
    assert_eq!(["wieghts", "solver"].map(prepare), [Err(refusal.into()), Ok(())]);
}

#[test]
fn a_monitor_can_cancel_a_search() {
    let settings = [("criterion", Value::Number(0.5)), ("node_budget", Value::Count(2000))];
    let search = method("bic", &settings).unwrap();
    let fit = |flow: ControlFlow<()>| {
        let mut control = Control::default();
        control.monitor = Some(Monitor::new(move |_| flow));
        data(30).fit(&search, &control).map(drop)
    };
    assert_eq!(
        [ControlFlow::Continue(()), ControlFlow::Break(())].map(fit),
        [Ok(()), Err(Error::Cancelled)]
    );
}

fn monitored(listener: impl Fn() -> ControlFlow<()> + Send + Sync + 'static) -> Control {
    let mut control = Control::default();
    control.monitor = Some(Monitor::new(move |_| listener()));
    control
}

#[test]
fn a_raised_token_cancels_each_way_to_fit() {
    let (data, full, control) = (data(3), method("full", &[]).unwrap(), Control::default());
    let token = Interrupt::default();
    token.raise();
    let errors = token.run(|| {
        [
            data.fit(&full, &control).err(),
            data.bootstrap(&full, None, 4, &control).err(),
            data.with_problem(Streams::default(), |problem| full.fit(problem.clone()).err()),
        ]
    });
    assert_eq!(errors, Some([const { Some(Error::Cancelled) }; 3]));
}

#[test]
fn a_token_raised_midway_cancels_a_search_its_intervals_and_a_bootstrap() {
    let (data, mic) = (data(8), method("mic", &[]).unwrap());
    let search = method("bic", &[("node_budget", Value::Count(1000)), ("size", Value::Count(4))]);
    let (search, full) = (search.unwrap(), method("full", &[]).unwrap());
    type Task<'a> = &'a dyn Fn(&Control) -> Option<Error>;
    let tasks: [Task; 3] = [
        &|control| data.fit(&search, control).err(),
        &|control| data.fit(&mic, control).err(),
        &|control| data.bootstrap(&full, None, 200, control).err(),
    ];
    for task in tasks {
        let token = Interrupt::default();
        let shared = token.clone();
        let control = monitored(move || {
            shared.raise();
            ControlFlow::Continue(())
        });
        assert_eq!(token.run(|| task(&control)), Some(Some(Error::Cancelled)));
    }
}

#[test]
fn a_monitor_s_break_does_not_raise_the_caller_s_token() {
    let (data, mic, token) = (data(3), method("mic", &[]).unwrap(), Interrupt::default());
    let stop = monitored(|| ControlFlow::Break(()));
    let errors = token.run(|| {
        let bootstrap = data.bootstrap(&mic, None, 4, &stop).err();
        [bootstrap, data.fit(&mic, &stop).err(), data.fit(&mic, &Control::default()).err()]
    });
    assert_eq!(errors, Some([Some(Error::Cancelled), Some(Error::Cancelled), None]));
}

#[test]
fn a_thread_that_waits_in_a_cancelled_fit_does_not_cancel_the_work_that_it_takes_from_another() {
    let (data, mic) = (data(3), method("mic", &[]).unwrap());
    let expected = data.bootstrap(&mic, None, 40, &Control::default());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let (taken, finished) = (Arc::new(AtomicUsize::new(0)), AtomicUsize::new(0));
    let counter = Arc::clone(&taken);
    // Thread 0 holds its first resample until thread 1, whose token is raised, has taken one too.
    let control = monitored(move || {
        counter.fetch_add(rayon::current_thread_index().unwrap(), SeqCst);
        for _ in (0..2000).take_while(|_| counter.load(SeqCst) == 0) {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        ControlFlow::Continue(())
    });
    let results = pool.broadcast(|thread| {
        if thread.index() == 0 {
            let result = data.bootstrap(&mic, None, 40, &control);
            finished.store(1, SeqCst);
            return Some(result);
        }
        let cancelled = Interrupt::default();
        cancelled.raise();
        cancelled.run(|| {
            while finished.load(SeqCst) == 0 {
                rayon::yield_now();
            }
        });
        None
    });
    assert_eq!(results[0], Some(expected));
    assert!(taken.load(SeqCst) > 0);
}

#[test]
fn columns_that_do_not_belong_together_are_refused() {
    let stray = Column::Labels(Factor::new(vec!["a".into()], vec![Some(1); 90]));
    let faults = [
        table(1).with_numbers("x1", wave(2)),
        table(1).with_numbers("z", [1.0]),
        table(1).with("z", stray),
    ];
    for (fault, words) in faults.into_iter().zip(["twice", "length", "code"]) {
        assert!(fault.unwrap_err().to_string().contains(words));
    }
}
