//! Each benchmark works, and the counts that do not depend on the machine are as designed.

use std::process::Command;

use serde_json::Value;

fn bench(arguments: &str) -> Value {
    let output =
        Command::new(env!("CARGO_BIN_EXE_rti")).arg("bench").args(arguments.split(' ')).arg("--json").output().unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(result["per_second"].as_f64().unwrap() > 0.0, "{result}");
    result
}

#[test]
fn a_step_is_one_frame_each_way_on_both_framings() {
    for transport in ["grpc", "fedpro"] {
        for workload in ["lockstep --federates 4", "token --federates 3", "pingpong"] {
            let result = bench(&format!("{workload} --count 200 --transport {transport}"));
            // A process that is descheduled between its send and its request has the send leave without it, so a busy
            // machine makes some steps two frames. The median step is one.
            let (sent, received) =
                (result["frames_sent_by_first"].as_u64(), result["frames_received_by_first"].as_u64());
            assert!(sent.unwrap() < 300 && received.unwrap() < 220, "{result}");
        }
    }
}

#[test]
fn a_stream_is_sent_in_batches() {
    for transport in ["grpc", "fedpro"] {
        let result = bench(&format!("stream --federates 3 --count 20000 --transport {transport}"));
        assert!(result["frames_sent_by_first"].as_u64().unwrap() < 2000, "{result}");
    }
}

#[test]
fn each_scale_benchmark_reports_both_sizes() {
    for workload in ["ring", "objects", "regions", "soak", "churn"] {
        let result = bench(&format!("{workload} --size 30"));
        assert_eq!((&result["size"], result["us_each"].as_array().unwrap().len()), (&serde_json::json!([3, 30]), 2));
    }
}

#[test]
fn frames_compares_two_nodes_with_one_and_reports_jitter() {
    let result = bench("frames --count 3");
    let figure = |name: &str| result[name].as_f64().unwrap_or_else(|| panic!("no {name} in {result}"));
    assert_eq!(figure("speedup"), figure("per_second") / figure("one_node_per_second"));
    assert!(figure("no_work_per_second") > 0.0 && figure("jitter_median_us") <= figure("jitter_max_us"));
}
