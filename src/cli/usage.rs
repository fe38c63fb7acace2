//! Parses the command line with two things that clap does not do.

use std::io::Write;

use clap::{Command, Parser};

/// Exits after a usage error, which shows no URL's password. An empty variable counts as not set, as templates leave it.
pub(super) fn parse<P: Parser>() -> P {
    let mut command = without_empty_variables(P::command());
    let parsed =
        command.try_get_matches_from_mut(std::env::args_os()).and_then(|matches| P::from_arg_matches(&matches));
    parsed.unwrap_or_else(|error| {
        let mut text = error.to_string();
        let arguments: Vec<String> = std::env::args_os().map(|argument| argument.to_string_lossy().into()).collect();
        let mut has_secret = false;
        for secret in arguments.iter().filter_map(|argument| secret_part(argument)) {
            has_secret |= text.contains(secret);
            text = text.replace(secret, "...");
        }
        if !has_secret {
            error.exit();
        }
        _ = std::io::stderr().write_all(text.as_bytes());
        std::process::exit(error.exit_code())
    })
}

fn without_empty_variables(command: Command) -> Command {
    let is_empty = |name: &std::ffi::OsStr| std::env::var_os(name).is_some_and(|value| value.is_empty());
    command
        .mut_args(|flag| if flag.get_env().is_some_and(is_empty) { flag.env(None) } else { flag })
        .mut_subcommands(without_empty_variables)
}

/// All of a URL after its scheme, if a password may be in it.
fn secret_part(argument: &str) -> Option<&str> {
    argument.split_once("://").map(|(_, rest)| rest).filter(|rest| rest.contains('@') || rest.contains("password="))
}
