//! Reads a URL and the `PG*` variables as libpq does. No error here quotes a value, which may be a password.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;

const EXPECTED: &str = "expected postgres://USER:PASSWORD@HOST:PORT/DATABASE, with special characters escaped";

/// Each parameter that a variable gives when the URL does not.
const VARIABLES: &[(&str, &str)] = &[
    ("application_name", "PGAPPNAME"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("dbname", "PGDATABASE"),
    ("gssencmode", "PGGSSENCMODE"),
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("load_balance_hosts", "PGLOADBALANCEHOSTS"),
    ("min_protocol_version", "PGMINPROTOCOLVERSION"),
    ("options", "PGOPTIONS"),
    ("passfile", "PGPASSFILE"),
    ("password", "PGPASSWORD"),
    ("port", "PGPORT"),
    ("require_auth", "PGREQUIREAUTH"),
    ("requirepeer", "PGREQUIREPEER"),
    ("requiressl", "PGREQUIRESSL"),
    ("service", "PGSERVICE"),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION"),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION"),
    ("sslcert", "PGSSLCERT"),
    ("sslcertmode", "PGSSLCERTMODE"),
    ("sslcrl", "PGSSLCRL"),
    ("sslcrldir", "PGSSLCRLDIR"),
    ("sslkey", "PGSSLKEY"),
    ("sslmode", "PGSSLMODE"),
    ("sslnegotiation", "PGSSLNEGOTIATION"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslsni", "PGSSLSNI"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("user", "PGUSER"),
];

/// Looks up a variable of the environment.
pub(super) type Environment<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The parameters that have not been taken yet. One that nobody takes is refused, so none is ignored by oversight.
pub(super) struct Parameters {
    values: BTreeMap<String, Value>,
    home: Option<PathBuf>,
    /// With a second `@` in the URL, what looks like a parameter's name may be a part of the password.
    may_quote_names: bool,
}

struct Value {
    text: String,
    /// The variable that gave it, if the URL did not.
    variable: Option<&'static str>,
}

impl Parameters {
    pub fn read(url: &str, environment: Environment<'_>) -> Result<Self, String> {
        let rest = url.strip_prefix("postgres://").or_else(|| url.strip_prefix("postgresql://")).ok_or(EXPECTED)?;
        let is_in_query = |before: &str| before.split_once('/').is_some_and(|(_, path)| path.contains('?'));
        let (credentials, rest) = rest.split_once('@').filter(|(before, _)| !is_in_query(before)).unwrap_or(("", rest));
        let home = environment("HOME").filter(|home| !home.is_empty()).map(PathBuf::from);
        let mut parameters = Self { values: BTreeMap::new(), home, may_quote_names: !rest.contains('@') };

        let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (hosts, database) = rest.split_once('/').unwrap_or((rest, ""));
        let (hosts, ports) = split_hosts(hosts).ok_or(EXPECTED)?;
        for (name, text) in
            [("user", user), ("password", password), ("host", &hosts), ("port", &ports), ("dbname", database)]
        {
            if !text.is_empty() {
                parameters.set(name, decode(text)?);
            }
        }
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, text) = pair.split_once('=').ok_or(EXPECTED)?;
            match (&decode(name)?[..], decode(text)?) {
                ("ssl", text) if text == "true" => parameters.set("sslmode", "require".into()),
                (name, text) => parameters.set(name, text),
            }
        }
        for &(name, variable) in VARIABLES {
            if let Some(text) = environment(variable) {
                parameters.values.entry(name.into()).or_insert(Value { text, variable: Some(variable) });
            }
        }
        parameters.values.retain(|_, value| !value.text.is_empty());
        Ok(parameters)
    }

    fn set(&mut self, name: &str, text: String) {
        self.values.insert(name.into(), Value { text, variable: None });
    }

    pub fn take(&mut self, name: &str) -> Option<String> {
        self.values.remove(name).map(|value| value.text)
    }

    /// The entries of a list with commas. An empty entry stands for the default.
    pub fn take_list(&mut self, name: &str) -> Vec<String> {
        self.take(name).map(|list| list.split(',').map(str::to_owned).collect()).unwrap_or_default()
    }

    pub fn take_number<T: FromStr>(&mut self, name: &str) -> Result<Option<T>, String> {
        let Some(value) = self.values.remove(name) else { return Ok(None) };
        value.text.trim().parse().map(Some).map_err(|_| format!("{} must be a whole number", value.source(name)))
    }

    pub fn take_choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>, String> {
        let Some(value) = self.values.remove(name) else { return Ok(None) };
        match choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(&value.text)) {
            Some(&(_, choice)) => Ok(Some(choice)),
            None => {
                let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
                Err(format!("{} is supported only as one of {}", value.source(name), words.join(", ")))
            }
        }
    }

    /// A file of the home folder that libpq would use, if it is there.
    pub fn home_file(&self, name: &str) -> Option<PathBuf> {
        Some(self.home.as_ref()?.join(name)).filter(|path| path.exists())
    }

    pub fn refuse_the_rest(self) -> Result<(), String> {
        match self.values.first_key_value() {
            None => Ok(()),
            Some((name, value)) if self.may_quote_names || value.variable.is_some() => {
                Err(format!("{} is not supported", value.source(name)))
            }
            Some(_) => Err(format!("a parameter is not supported; {EXPECTED}")),
        }
    }
}

impl Value {
    fn source(&self, name: &str) -> String {
        self.variable.map_or_else(|| format!("the parameter {name}"), |variable| format!("the variable {variable}"))
    }
}

/// From `a:1,[::1]` to `a,::1` and `1,`.
fn split_hosts(list: &str) -> Option<(String, String)> {
    let (mut hosts, mut ports) = (Vec::new(), Vec::new());
    for entry in list.split(',') {
        let (host, port) = match entry.strip_prefix('[') {
            Some(bracketed) => bracketed.split_once("]:").or_else(|| Some((bracketed.strip_suffix(']')?, "")))?,
            None => entry.split_once(':').unwrap_or((entry, "")),
        };
        hosts.push(host);
        ports.push(port);
    }
    // An `@` here belongs to a password, the rest of which would show in messages as a host.
    (!list.contains('@')).then(|| (hosts.join(","), ports.join(",")))
}

fn decode(text: &str) -> Result<String, &'static str> {
    percent_encoding::percent_decode_str(text).decode_utf8().map(Into::into).map_err(|_| EXPECTED)
}
