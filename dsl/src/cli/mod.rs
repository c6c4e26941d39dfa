//! The program `dsl`. `migrate` has the commands of that name, and the other modules serve `dsl structs`.
//!
//! There, `settings` joins the command line with `dsl.toml`, `survey` reads the catalog, `overrides` matches the file with that,
//! `context` and `module` decide on the structs, `print` writes them as Rust, and `output` delivers the text.
//!
//! | In the database | In Rust |
//! |---|---|
//! | A name | The nearest ASCII name, with `table` or `rename` if it differs. One that is taken gets `Row`, `Type`, its schema or a number. Plurals stay |
//! | A type | That of `docs/types.md`. `sql_type` appears where `create_table` would choose another |
//! | A CHECK of exactly the range of a narrower integer, on PostgreSQL | That integer type |
//! | An identity, serial or `AUTO_INCREMENT`; a key, timestamp or UUID that an expression fills | `generated` |
//! | A computed column; a `GENERATED ALWAYS` identity that is no key | `computed` |
//! | `ON UPDATE CURRENT_TIMESTAMP` | `updated` |
//! | Any other default | `default = ..` for a constant, and otherwise a bare `default` with its SQL in `sql_type` |
//! | An enum | An enum. One with an empty label, or on MariaDB with an emoji or `?`, is text |
//! | A domain | The type beneath it |
//! | An array declared with several dimensions | A newtype that travels as text |
//! | A partitioned table | One struct |
//! | A comment | A doc comment |
//! | An index that is partial, on an expression or no B-tree | A comment |

mod arguments;
mod config;
mod context;
mod fields;
mod key_types;
mod keys;
mod links;
mod migrate;
mod module;
mod names;
mod output;
mod overrides;
mod print;
mod settings;
mod snippets;
mod sqlite;
mod survey;

use std::error::Error as _;
use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use arguments::{Command, Structs};
use config::Config;
use overrides::Overrides;
use settings::{Delivery, Refusal, Settings};

/// Why the program stops, in words for its user.
struct Failure(String);

type Outcome<T = ()> = Result<T, Failure>;

/// The driver's own words often name the cause, such as a refused connection.
impl From<crate::error::Error> for Failure {
    fn from(error: crate::error::Error) -> Self {
        let mut message = error.to_string();
        for cause in std::iter::successors(error.source(), |&cause| cause.source()) {
            let cause = cause.to_string();
            if !message.contains(&cause) {
                message = format!("{message}: {cause}");
            }
        }
        Self(message)
    }
}

/// Runs the program with these arguments, of which the first is its own name.
pub fn run(arguments: Vec<OsString>) -> ExitCode {
    const WRONG_USE: u8 = 2;
    // If standard error is closed, the exit code is all that is left to tell.
    let say = |text: &str| {
        drop(writeln!(
            std::io::stderr(),
            "{}",
            without_urls(text.trim_end(), &arguments)
        ))
    };
    let outcome = match Command::try_parse_from(&arguments) {
        Ok(Command::Structs(options)) => {
            match structs(options, &|warning| say(&format!("warning: {warning}"))) {
                Ok(()) => Ok(()),
                Err(Refusal::Failed(failure)) => Err(failure),
                Err(Refusal::WrongUse(message)) => {
                    say(&format!("error: {message}"));
                    return ExitCode::from(WRONG_USE);
                }
            }
        }
        Ok(Command::Migrate(command)) => block_on(command.run(&say)),
        Err(wrong_use) if wrong_use.use_stderr() => {
            say(&wrong_use.to_string());
            return ExitCode::from(WRONG_USE);
        }
        Err(help) => output::print(&help.to_string()),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure(message)) => {
            say(&format!("error: {message}"));
            ExitCode::FAILURE
        }
    }
}

/// A URL that was given in the wrong place would be quoted back, with its password.
fn without_urls(message: &str, arguments: &[OsString]) -> String {
    let hide = |message: String, argument: &OsString| {
        let argument = argument.to_string_lossy();
        let value = match argument.split_once('=') {
            Some((option, value)) if option.starts_with("--") => value,
            _ => &argument,
        };
        let may_hold_password =
            (value.contains(':') && value.contains('@')) || value.contains("password=");
        // The options that take a list split their value at commas.
        let parts = [value].into_iter().chain(value.split(','));
        parts
            .filter(|part| may_hold_password && !part.is_empty())
            .fold(message, |message, part| message.replace(part, "<URL>"))
    };
    arguments.iter().skip(1).fold(message.to_owned(), hide)
}

fn block_on<T>(work: impl Future<Output = Outcome<T>>) -> Outcome<T> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    runtime
        .map_err(|error| Failure(format!("cannot start: {error}")))?
        .block_on(work)
}

fn structs(command: Structs, warn: &dyn Fn(&str)) -> Result<(), Refusal> {
    let config = Config::find()?;
    let settings = Settings::of(command, &config)?;
    let mut survey = block_on(survey::read(&settings))?;
    // An override may be for a table that this run leaves out.
    let overrides = Overrides::apply(&config, &mut survey.tables, warn)?;
    settings.choose(&mut survey.tables, warn)?;
    let module = module::Module::of(&survey, &overrides, config.structs.id_types)?;
    module.warnings.iter().for_each(|warning| warn(warning));
    let code = print::module(&module, &settings.derive);
    Ok(match &settings.delivery {
        Delivery::Replace(path) => output::replace(path, &code),
        Delivery::Check(path) => output::check(path, &code),
        Delivery::Print => output::print(&code),
    }?)
}
