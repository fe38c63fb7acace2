//! Proofs against VeriPB, and the formula against the encoder in Python.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::process::Command;

use super::cases::{Case, Written, assert_all_reached};
use crate::formats;
use crate::proof::{CheckError, Checker, Claim, Verdict, paths, write_formula};

const CASES: u64 = 1000;

fn written(case: &Case, seed: u64) -> Written {
    case.write(case.claim(), &case.options).unwrap_or_else(|error| panic!("{seed}: {error}"))
}

/// As `treecut verify` does it.
fn check(case: &Case, claim: Claim<'_>, formula: &str, proof: &str) -> Result<Verdict, CheckError> {
    let folder = tempfile::tempdir().unwrap();
    let stem = folder.path().join("case");
    for (path, text) in paths(&stem).iter().zip([formula, proof]) {
        fs::write(path, text).unwrap();
    }
    Checker::default().check(&case.instance, case.max_size(), claim, &stem)
}

#[test]
#[ignore = "needs veripb on the PATH; .ci/proofs runs it"]
fn the_checker_accepts_a_thousand_proofs_that_reach_every_recipe() {
    let mut reached = BTreeSet::new();
    for (seed, case) in (0..).zip((0..CASES).map(Case::new).chain([Case::long_chain()])) {
        let written = written(&case, seed);
        match check(&case, case.claim(), &written.formula, &written.proof) {
            Ok(verdict) => assert_eq!(verdict, written.verdict, "{seed}"),
            Err(error) => panic!("{seed}: {error}\n{}\n{}", written.formula, written.proof),
        }
        reached.extend(written.recipes());
    }
    assert_all_reached(&reached);
}

/// Each makes the proof's conclusion false, or leaves it without support.
fn corruptions(proof: &str) -> Vec<(&'static str, String)> {
    let start = proof.find("output NONE;").unwrap();
    let (body, ending) = proof.split_at(start);
    let conclusion = ending.lines().nth(1).unwrap();
    let concluding = |other: &str| proof.replace(conclusion, other);
    let words: Vec<&str> = conclusion.split([' ', ';']).collect();
    let [lower, label, upper] = [words[2], words[4], words[5]];
    let header: String = body.lines().take(2).map(|line| format!("{line}\n")).collect();
    let mut corrupted = vec![
        ("no conclusion", concluding("conclusion NONE;")),
        ("a cut-off file", body.into()),
        ("an assumption", format!("{header}{label} a >= 1;\n{ending}")),
        ("a weaker bound", concluding(&format!("conclusion BOUNDS 0 : {label} INF;"))),
    ];
    if lower != "0" {
        corrupted.push(("no steps", format!("{header}{label} rup >= 0;\n{ending}")));
    }
    if upper != "INF" && lower != "0" {
        corrupted.push(("no cut at all", concluding(&format!("conclusion BOUNDS INF : {label} INF;"))));
        corrupted.push(("a shorter cut", concluding(&conclusion.replacen(" x", " ~x", usize::MAX))));
        corrupted.push(("a false step", format!("{body}@false rup >= 1;\n{ending}")));
    }
    corrupted
}

#[test]
#[ignore = "needs veripb on the PATH; .ci/proofs runs it"]
fn corrupted_proofs_formulas_and_cuts_are_refused() {
    let mut refused = BTreeMap::new();
    for seed in 0..40 {
        let case = Case::new(seed);
        let Written { formula, proof, .. } = written(&case, seed);
        let mut refuse = |name, case: &Case, claim, formula: &str, proof: &str| match check(case, claim, formula, proof)
        {
            Ok(verdict) => panic!("{seed}: {name} gave {verdict:?}"),
            Err(error @ (CheckError::NoChecker(_) | CheckError::Io(_))) => panic!("{error}"),
            Err(_) => *refused.entry(name).or_insert(0) += 1,
        };
        for (name, corrupted) in corruptions(&proof) {
            // Propagation alone refutes some formulas.
            if name != "no steps" || !proof.contains("% demands that cannot be met") {
                refuse(name, &case, case.claim(), &formula, &corrupted);
            }
        }
        refuse("a formula with one more row", &case, case.claim(), &format!("{formula}>= 1 ;\n"), &proof);
        let Some(cut) = case.outcome.cut.as_ref().filter(|cut| cut.weight > 0.into()) else { continue };
        refuse("a cut that lacks an element", &case, Claim::Optimal(&cut.elements[1..]), &formula, &proof);
        refuse("a claim of infeasibility", &case, Claim::Infeasible, &formula, &proof);

        // Its own formula, fresh or given, must not make a proof pass for an instance with a lighter cut.
        let mut easier = Case::new(seed);
        let is_dear = |&&element: &&u32| case.instance.weight(element) > Some(0.into());
        let element = *cut.elements.iter().find(is_dear).unwrap();
        easier.instance.unfix(element);
        easier.instance.fix(element, crate::Fixing::Existing).unwrap();
        let mut own_formula = Vec::new();
        write_formula(&easier.instance, easier.max_size(), &mut own_formula).unwrap();
        let rest: Vec<u32> = cut.elements.iter().copied().filter(|&other| other != element).collect();
        refuse("another instance", &easier, Claim::Optimal(&rest), str::from_utf8(&own_formula).unwrap(), &proof);
    }
    assert!(refused.len() == 12 && refused.values().all(|&count| count >= 20), "{refused:?}");
}

#[test]
#[ignore = "needs python3; .ci/proofs runs it"]
fn the_encoder_in_python_writes_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let mut formulas = Vec::new();
    for seed in 0..CASES {
        let mut case = Case::new(seed);
        case.instance.set_max_size(case.max_size());
        let (mut text, mut formula) = (Vec::new(), Vec::new());
        formats::write_tmc(&case.instance, &mut text).unwrap();
        write_formula(&case.instance, case.instance.max_size(), &mut formula).unwrap();
        fs::write(folder.path().join(format!("{seed}.tmc")), text).unwrap();
        formulas.push(String::from_utf8(formula).unwrap());
    }
    // One process for all, since starting Python takes longer than encoding.
    let script = "import formula, pathlib, sys\n\
        for path in pathlib.Path(sys.argv[1]).glob('*.tmc'):\n \
        path.with_suffix('.opb').write_text(''.join(formula.Formula(path.read_text()).lines()))";
    let mut python = Command::new("python3");
    python
        .args(["-B", "-c", script])
        .arg(folder.path())
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/python"));
    assert!(python.status().unwrap().success());
    for (seed, formula) in formulas.iter().enumerate() {
        assert_eq!(&fs::read_to_string(folder.path().join(format!("{seed}.opb"))).unwrap(), formula, "{seed}");
    }
}
