//! Changes to the shipped model, and to the QDQ fixtures, that must be refused or make no difference.

use prost::Message;

use super::proto::{self, Attribute, Node, Tensor};
use crate::error::Result;
use crate::workload::network::Graph;
use crate::workload::network::tests::{SHIPPED, exact_logits, read};

const QDQ: &[u8] = include_bytes!("../../../../tests/fixtures/networks/qdq-1.onnx");

struct Draft {
    graph: proto::Graph,
    nodes: Vec<Node>,
}

impl Draft {
    fn edited(file: &[u8], edit: impl FnOnce(&mut Self)) -> Result<Graph> {
        let (graph, _) = proto::Graph::read(file).unwrap();
        let nodes = graph.nodes.iter().map(|node| Node::read(node).unwrap()).collect();
        let mut model = Self { graph, nodes };
        edit(&mut model);
        model.graph.nodes = model.nodes.iter().map(|node| node.encode_to_vec().into()).collect();
        let graph = Some(model.graph.encode_to_vec().into());
        read(&proto::ModelFile { graph, opsets: Vec::new() }.encode_to_vec())
    }

    /// The first node with an operator.
    fn node(&mut self, operator: &str) -> &mut Node {
        self.nodes.iter_mut().find(|node| node.operator == operator).unwrap()
    }

    fn constant(&mut self, name: &str) -> &mut Tensor {
        self.graph.initializers.iter_mut().find(|tensor| tensor.name == name).unwrap()
    }

    fn set(&mut self, operator: &str, name: &str, attribute: Attribute) {
        let attributes = &mut self.node(operator).attributes;
        attributes.retain(|other| other.name != name);
        attributes.push(Attribute { name: name.into(), ..attribute });
    }

    /// Puts a node after the model's output.
    fn append(&mut self, operator: &str) {
        let output = &mut self.graph.outputs[0].name;
        let inputs = vec![output.clone()];
        output.push('+');
        let (outputs, operator) = (vec![output.clone()], operator.into());
        self.nodes.push(Node { inputs, outputs, operator, ..Node::default() });
    }
}

fn integer(integer: i64) -> Attribute {
    Attribute { integer, kind: 2, ..Attribute::default() }
}

fn integers(integers: &[i64]) -> Attribute {
    Attribute { integers: integers.into(), kind: 7, ..Attribute::default() }
}

fn text(text: &str) -> Attribute {
    Attribute { text: text.into(), kind: 3, ..Attribute::default() }
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    type Edit = fn(&mut Draft);
    const CONV: &str = "QLinearConv";
    let of_shipped: [(Edit, &str); _] = [
        (|m| m.node("Relu").operator = "LSTM".into(), "node 'conv1.relu' (LSTM): the operator"),
        (|m| m.node("Relu").domain = "acme".into(), "(acme.Relu)"),
        (|m| m.node("Relu").operator = "Softmax".into(), "(Softmax)"),
        (
            |m| {
                m.node("Relu").operator = "GRU".into();
                m.node("Flatten").operator = "Attention".into();
            },
            "2 operators are not supported: node 'conv1.relu' (GRU), node ",
        ),
        (|m| m.set("Relu", "alpha", integer(1)), "attribute 'alpha'"),
        (|m| m.node("Relu").inputs.push("zero".into()), "input 2"),
        (|m| m.set(CONV, "strides", integer(1)), "'strides' has the wrong type"),
        (|m| m.set(CONV, "strides", integers(&[0, 1])), "stride 0"),
        (|m| m.set(CONV, "pads", integers(&[60000; 4])), "over the limit"),
        (|m| m.set(CONV, "auto_pad", text("SAME_UPPER")), "with pads"),
        (
            |m| {
                m.set("MaxPool", "auto_pad", text("SAME_UPPER"));
                m.set("MaxPool", "strides", integers(&[4, 4]));
            },
            "so long a stride",
        ),
        (|m| m.set(CONV, "group", integer(2)), "2 groups"),
        (|m| m.set("MaxPool", "pads", integers(&[2; 4])), "nothing but padding"),
        (|m| m.set("QuantizeLinear", "block_size", integer(4)), "block_size = 4"),
        (|m| m.constant("zero").element = 5, "int16"),
        (|m| m.constant("conv2.weights").location = 1, "separate file"),
        (|m| m.constant("conv2.weights").shape[0] = 1 << 40, "over the limit"),
        (|m| m.constant("conv2.scale").raw = Some(vec![0; 4].into()), "scale 0"),
        (|m| m.graph.outputs.push(Default::default()), "2 outputs"),
    ];
    let of_qdq: [(Edit, &str); _] = [
        (|m| m.set("Gemm", "transA", integer(1)), "transA = 1"),
        (|m| m.set("Gemm", "beta", Attribute { kind: 1, ..Attribute::default() }), "beta = 0"),
    ];
    let cases =
        of_shipped.map(|case| (SHIPPED, case)).into_iter().chain(of_qdq.map(|case| (QDQ, case)));
    for (file, (edit, cause)) in cases {
        let error = Draft::edited(file, edit).err().map(|error| error.to_string());
        assert!(error.as_ref().is_some_and(|error| error.contains(cause)), "{cause}: {error:?}");
    }
}

#[test]
fn a_dilated_pool_with_same_padding_has_the_specifications_shape_and_a_note() {
    let edit = |m: &mut Draft| {
        m.set("MaxPool", "auto_pad", text("SAME_UPPER"));
        m.set("MaxPool", "dilations", integers(&[2, 2]));
    };
    // The next layer reads ceil(28 / 2) rows and columns.
    let graph = Draft::edited(SHIPPED, edit).unwrap();
    assert_eq!(graph.layers[1].output_shape[1..], [14, 14]);
    assert!(
        graph.notes[0].contains("ONNX Runtime differs") && read(SHIPPED).unwrap().notes.is_empty()
    );
}

#[test]
fn a_final_softmax_and_other_spellings_change_no_logit() {
    let expected = exact_logits(&read(SHIPPED).unwrap());
    let edits: [fn(&mut Draft); 4] = [
        |m| ["Softmax", "Identity"].into_iter().for_each(|operator| m.append(operator)),
        |m| m.nodes.push(Node { operator: "Unused".into(), ..Node::default() }),
        |m| {
            m.set("QLinearConv", "pads", integers(&[0; 4]));
            m.set("QLinearConv", "auto_pad", text("SAME_LOWER"));
        },
        |m| {
            // A model that was exported for batches of 5.
            let input = m.graph.inputs[0].kind.as_mut().and_then(|kind| kind.tensor.as_mut());
            input.unwrap().shape.as_mut().unwrap().extents[0].value = 5;
            let (name, long_integers) = ("shape".into(), vec![5, -1]);
            let shape =
                Tensor { name, long_integers, shape: vec![2], element: 7, ..Tensor::default() };
            m.graph.initializers.push(shape);
            m.node("Flatten").inputs.push("shape".into());
            m.node("Flatten").operator = "Reshape".into();
        },
    ];
    for edit in edits {
        assert_eq!(exact_logits(&Draft::edited(SHIPPED, edit).unwrap()), expected);
    }
}
