//! The parts of TFLite's schema that are read. Field numbers are those of `schema.fbs`.

use super::flatbuffer::{FlatTable, FlatTables, numbers};
use crate::data::array::half;
use crate::error::{Error, Result};
use crate::workload::network::operator::check::{MOST_NODES, MOST_WEIGHTS, ensure, unsupported};
use crate::workload::network::operator::quantisation::Quantisation;

/// The built-in operators, in the order of their codes.
const OPERATORS: &str = "\
    ADD AVERAGE_POOL_2D CONCATENATION CONV_2D DEPTHWISE_CONV_2D DEPTH_TO_SPACE DEQUANTIZE \
    EMBEDDING_LOOKUP FLOOR FULLY_CONNECTED HASHTABLE_LOOKUP L2_NORMALIZATION L2_POOL_2D \
    LOCAL_RESPONSE_NORMALIZATION LOGISTIC LSH_PROJECTION LSTM MAX_POOL_2D MUL RELU \
    RELU_N1_TO_1 RELU6 RESHAPE RESIZE_BILINEAR RNN SOFTMAX SPACE_TO_DEPTH SVDF TANH \
    CONCAT_EMBEDDINGS SKIP_GRAM CALL CUSTOM EMBEDDING_LOOKUP_SPARSE PAD \
    UNIDIRECTIONAL_SEQUENCE_RNN GATHER BATCH_TO_SPACE_ND SPACE_TO_BATCH_ND TRANSPOSE MEAN \
    SUB DIV SQUEEZE UNIDIRECTIONAL_SEQUENCE_LSTM STRIDED_SLICE BIDIRECTIONAL_SEQUENCE_RNN \
    EXP TOPK_V2 SPLIT LOG_SOFTMAX DELEGATE BIDIRECTIONAL_SEQUENCE_LSTM CAST PRELU MAXIMUM \
    ARG_MAX MINIMUM LESS NEG PADV2 GREATER GREATER_EQUAL LESS_EQUAL SELECT SLICE SIN \
    TRANSPOSE_CONV SPARSE_TO_DENSE TILE EXPAND_DIMS EQUAL NOT_EQUAL LOG SUM SQRT RSQRT SHAPE \
    POW ARG_MIN FAKE_QUANT REDUCE_PROD REDUCE_MAX PACK LOGICAL_OR ONE_HOT LOGICAL_AND \
    LOGICAL_NOT UNPACK REDUCE_MIN FLOOR_DIV REDUCE_ANY SQUARE ZEROS_LIKE FILL FLOOR_MOD \
    RANGE RESIZE_NEAREST_NEIGHBOR LEAKY_RELU SQUARED_DIFFERENCE MIRROR_PAD ABS SPLIT_V \
    UNIQUE CEIL REVERSE_V2 ADD_N GATHER_ND COS WHERE RANK ELU REVERSE_SEQUENCE MATRIX_DIAG \
    QUANTIZE MATRIX_SET_DIAG ROUND HARD_SWISH IF WHILE NON_MAX_SUPPRESSION_V4 \
    NON_MAX_SUPPRESSION_V5 SCATTER_ND SELECT_V2 DENSIFY SEGMENT_SUM BATCH_MATMUL \
    PLACEHOLDER_FOR_GREATER_OP_CODES CUMSUM CALL_ONCE BROADCAST_TO RFFT2D CONV_3D IMAG REAL \
    COMPLEX_ABS HASHTABLE HASHTABLE_FIND HASHTABLE_IMPORT HASHTABLE_SIZE REDUCE_ALL \
    CONV_3D_TRANSPOSE VAR_HANDLE READ_VARIABLE ASSIGN_VARIABLE BROADCAST_ARGS \
    RANDOM_STANDARD_NORMAL BUCKETIZE RANDOM_UNIFORM MULTINOMIAL GELU DYNAMIC_UPDATE_SLICE \
    RELU_0_TO_1 UNSORTED_SEGMENT_PROD UNSORTED_SEGMENT_MAX UNSORTED_SEGMENT_SUM ATAN2 \
    UNSORTED_SEGMENT_MIN SIGN BITCAST BITWISE_XOR RIGHT_SHIFT";

/// The types of tensor, in the order of their codes.
const TYPES: &str = "float32 float16 int32 uint8 int64 string bool int16 complex64 int8 float64 \
    complex128 uint64 resource variant uint32 uint16 int4 bfloat16 int2 uint4";

const MOST_INPUTS: usize = 256;
const MOST_SCALES: usize = 1 << 20;

/// The main subgraph of a model.
pub(super) struct Subgraph<'a> {
    file: &'a [u8],
    tensors: FlatTables<'a>,
    buffers: FlatTables<'a>,
    pub(super) inputs: Vec<i32>,
    pub(super) outputs: Vec<i32>,
    pub(super) operators: Vec<Operator<'a>>,
}

pub(super) struct Operator<'a> {
    pub(super) name: String,
    /// Indices of tensors; -1 stands for an input that is left out.
    pub(super) inputs: Vec<i32>,
    pub(super) outputs: Vec<i32>,
    options_kind: u8,
    options: FlatTable<'a>,
}

/// The members of the union `BuiltinOptions`.
#[derive(Clone, Copy)]
pub(super) enum Options {
    Convolution = 1,
    Depthwise = 2,
    Pool = 5,
    Dense = 8,
    Softmax = 9,
    Concatenation = 10,
    Add = 11,
    Mul = 21,
    Gather = 23,
    Reducer = 27,
    Sub = 28,
    Div = 29,
    StridedSlice = 32,
    Unpack = 64,
    LeakyRelu = 75,
    Gelu = 116,
}

pub(super) struct Tensor<'a> {
    pub(super) name: String,
    pub(super) element: &'static str,
    pub(super) shape: Vec<usize>,
    /// Empty unless the tensor is a constant.
    pub(super) data: &'a [u8],
    parameters: FlatTable<'a>,
}

impl<'a> Subgraph<'a> {
    pub(super) fn read(file: &'a [u8]) -> Result<Self> {
        let root = FlatTable::root(file)?;
        let version = root.scalar(0, 0u32)?;
        ensure!(version == 3, "version {version} of the TFLite schema is not supported");
        let (codes, graph) = (root.tables(1)?, root.tables(2)?.get(0)?);
        let operators = graph.tables(3)?;
        ensure!(operators.len <= MOST_NODES, "over the limit of {MOST_NODES} operators");
        let operator = |index| Operator::read(operators.get(index)?, codes);
        Ok(Self {
            file,
            tensors: graph.tables(0)?,
            buffers: root.tables(4)?,
            inputs: graph.vector(1, MOST_INPUTS)?,
            outputs: graph.vector(2, MOST_INPUTS)?,
            operators: (0..operators.len).map(operator).collect::<Result<_>>()?,
        })
    }

    pub(super) fn tensor(&self, index: i32) -> Result<Tensor<'a>> {
        ensure!(index >= 0, "an input is missing");
        let table = self.tensors.get(index)?;
        let (name, extents) = (table.text(3)?, table.vector::<i32>(0, 8)?);
        for (field, what) in [(6, "sparse"), (10, "stored outside the model")] {
            ensure!(!table.has(field), "tensor '{name}' is {what}, which is not supported");
        }
        let shape: Vec<_> = extents.iter().map(|&extent| extent.max(0) as usize).collect();
        let count = shape.iter().fold(1, |count: usize, &extent| count.saturating_mul(extent));
        ensure!((1..=MOST_WEIGHTS).contains(&count), "'{name}' has the unusable shape {extents:?}");
        let element = TYPES.split(' ').nth(table.scalar(1, 0u8)?.into()).unwrap_or("unknown");
        let data = match table.scalar(2, 0u32)? {
            0 => &[],
            buffer => self.data(self.buffers.get(buffer)?)?,
        };
        Ok(Tensor { name, element, shape, data, parameters: table.table(4)? })
    }

    fn data(&self, buffer: FlatTable<'a>) -> Result<&'a [u8]> {
        let (offset, size) = (buffer.scalar(1, 0u64)?, buffer.scalar(2, 0u64)?);
        if offset <= 1 {
            return buffer.bytes(0);
        }
        let end = offset.saturating_add(size);
        ensure!(end <= self.file.len() as u64, "the TFLite file is cut short");
        Ok(&self.file[offset as usize..end as usize])
    }
}

impl<'a> Operator<'a> {
    fn read(table: FlatTable<'a>, codes: FlatTables) -> Result<Self> {
        let code = codes.get(table.scalar(0, 0u32)?)?;
        // Codes of up to 127 are kept in an older field, and may be in the newer one too.
        let number = code.scalar(3, 0i32)?.max(code.scalar(0, 0i8)?.into());
        let name = match usize::try_from(number).ok().and_then(|n| OPERATORS.split(' ').nth(n)) {
            Some("CUSTOM") => format!("CUSTOM {}", code.text(1)?),
            Some(name) => name.to_owned(),
            None => format!("built-in code {number}"),
        };
        Ok(Self {
            name,
            inputs: table.vector(1, MOST_INPUTS)?,
            outputs: table.vector(2, MOST_INPUTS)?,
            options_kind: table.scalar(3, 0)?,
            options: table.table(4)?,
        })
    }

    pub(super) fn input(&self, index: usize) -> i32 {
        self.inputs.get(index).copied().unwrap_or(-1)
    }

    pub(super) fn options(&self, kind: Options) -> Result<FlatTable<'a>> {
        if self.options_kind == 0 {
            return Ok(FlatTable::EMPTY);
        }
        ensure!(self.options_kind == kind as u8, "the options are those of another operator");
        Ok(self.options)
    }
}

impl Tensor<'_> {
    /// Whether 8-bit codes are int8.
    fn signed(&self) -> Result<bool> {
        match self.element {
            "int8" | "uint8" => Ok(self.element == "int8"),
            _ => Err(self.wrong_type()),
        }
    }

    fn wrong_type(&self) -> Error {
        unsupported(format_args!("type {}, which '{}' has,", self.element, self.name))
    }

    pub(super) fn is_float(&self) -> bool {
        matches!(self.element, "float32" | "float16")
    }

    /// What the codes stand for: throughout, or at each index along `axis`.
    pub(super) fn quantisations(&self, axis: Option<usize>) -> Result<Vec<Quantisation>> {
        let (name, signed) = (&self.name, self.signed()?);
        ensure!(
            self.parameters.scalar(4, 0u8)? == 0,
            "'{name}' has a custom or block quantisation"
        );
        let scales = self.parameters.vector::<f32>(2, MOST_SCALES)?;
        let zeros = self.parameters.vector::<i64>(3, MOST_SCALES)?;
        let along = self.parameters.scalar(6, 0i32)?;
        ensure!(!scales.is_empty(), "'{name}' has no scale");
        ensure!(
            scales.len() == 1
                || axis.is_some_and(|x| x as i32 == along && self.shape[x] == scales.len()),
            "'{name}' has {} scales along axis {along}, which is not supported",
            scales.len()
        );
        ensure!(
            [1, scales.len()].contains(&zeros.len()),
            "'{name}' has {} zero points",
            zeros.len()
        );
        let new = |(&scale, &zero): (&f32, &i64)| Quantisation::new(scale, zero, signed);
        scales.iter().zip(zeros.iter().cycle()).map(new).collect()
    }

    /// `None` for floats.
    pub(super) fn quantisation(&self) -> Result<Option<Quantisation>> {
        Ok(if self.is_float() { None } else { Some(self.quantisations(None)?[0]) })
    }

    /// As [`Self::quantisation`], but integers that have no scale stand for themselves.
    pub(super) fn quantisation_or_integers(&self) -> Result<Option<Quantisation>> {
        match !self.is_float() && self.parameters.bytes(2)?.is_empty() {
            true => Ok(Some(Quantisation::of_integers(self.signed()?))),
            false => self.quantisation(),
        }
    }

    fn constant(&self, bytes_each: usize) -> Result<&[u8]> {
        let (name, size) = (&self.name, bytes_each * self.shape.iter().product::<usize>());
        ensure!(!self.data.is_empty(), "'{name}' is not a constant, which is not supported");
        ensure!(self.data.len() == size, "the data of '{name}' do not fill its shape");
        Ok(self.data)
    }

    pub(super) fn codes(&self) -> Result<Vec<u8>> {
        let flip = 128 * u8::from(self.signed()?);
        Ok(self.constant(1)?.iter().map(|byte| byte ^ flip).collect())
    }

    /// The real values of a constant.
    pub(super) fn reals(&self) -> Result<Vec<f32>> {
        Ok(match self.quantisation()? {
            Some(codes) => self.codes()?.into_iter().map(|code| codes.real(code)).collect(),
            None if self.element == "float32" => numbers(self.constant(4)?),
            None => numbers(self.constant(2)?).into_iter().map(|bits| half(bits) as f32).collect(),
        })
    }

    pub(super) fn integers(&self) -> Result<Vec<i64>> {
        ensure!(
            self.data.len() <= 8 * MOST_SCALES,
            "'{}' is over the limit of its size",
            self.name
        );
        match self.element {
            "int32" => Ok(numbers::<i32>(self.constant(4)?).into_iter().map(i64::from).collect()),
            "int64" => Ok(numbers(self.constant(8)?)),
            _ => Err(self.wrong_type()),
        }
    }
}
