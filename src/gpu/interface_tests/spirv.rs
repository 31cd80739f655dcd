//! Just enough of SPIR-V to tell what a module asks of a device and of the buffers that it reads.

use std::collections::BTreeMap;

pub mod op {
    pub const EXTENSION: u32 = 10;
    pub const EXECUTION_MODE: u32 = 16;
    pub const CAPABILITY: u32 = 17;
    pub const TYPE_INT: u32 = 21;
    pub const TYPE_FLOAT: u32 = 22;
    pub const TYPE_VECTOR: u32 = 23;
    pub const TYPE_MATRIX: u32 = 24;
    pub const TYPE_ARRAY: u32 = 28;
    pub const TYPE_RUNTIME_ARRAY: u32 = 29;
    pub const TYPE_STRUCT: u32 = 30;
    pub const TYPE_POINTER: u32 = 32;
    pub const CONSTANT: u32 = 43;
    pub const VARIABLE: u32 = 59;
    pub const DECORATE: u32 = 71;
    pub const MEMBER_DECORATE: u32 = 72;
}

pub mod decoration {
    pub const SPEC_ID: u32 = 1;
    pub const ARRAY_STRIDE: u32 = 6;
    pub const NON_WRITABLE: u32 = 24;
    pub const LOCATION: u32 = 30;
    pub const BINDING: u32 = 33;
    pub const DESCRIPTOR_SET: u32 = 34;
    pub const OFFSET: u32 = 35;
}

pub mod storage {
    pub const UNIFORM_CONSTANT: u32 = 0;
    pub const INPUT: u32 = 1;
    pub const UNIFORM: u32 = 2;
    pub const OUTPUT: u32 = 3;
    pub const WORKGROUP: u32 = 4;
    pub const STORAGE_BUFFER: u32 = 12;
}

pub struct Module {
    pub name: String,
    pub version: u32,
    /// Each an opcode, and its operands.
    instructions: Vec<(u32, Vec<u32>)>,
}

pub struct Variable {
    pub id: u32,
    pub storage: u32,
    /// The type that it points to.
    pub pointee: u32,
}

impl Module {
    /// Every module that is committed.
    pub fn all() -> Vec<Self> {
        let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/spirv")).unwrap();
        let modules = files.map(|file| file.unwrap()).filter_map(|file| {
            let name = file.file_name().to_str()?.strip_suffix(".spv")?.to_owned();
            Some(Self::parse(name, &std::fs::read(file.path()).unwrap()))
        });
        modules.collect()
    }

    fn parse(name: String, bytes: &[u8]) -> Self {
        let words: Vec<u32> = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
        let (mut rest, mut instructions) = (&words[5..], Vec::new());
        while let Some(first) = rest.first() {
            let (instruction, after) = rest.split_at((first >> 16) as usize);
            instructions.push((first & 0xFFFF, instruction[1..].to_vec()));
            rest = after;
        }
        Self { name, version: words[1], instructions }
    }

    /// The operands of each instruction with this opcode.
    pub fn each(&self, opcode: u32) -> impl Iterator<Item = &[u32]> {
        self.instructions.iter().filter(move |(code, _)| *code == opcode).map(|(_, operands)| &operands[..])
    }

    pub fn decoration(&self, id: u32, kind: u32) -> Option<u32> {
        self.each(op::DECORATE).find(|operands| operands[..2] == [id, kind]).map(|operands| operands[2])
    }

    /// The operands of a decoration, for each member of a struct that has it.
    pub fn members_with(&self, id: u32, kind: u32) -> BTreeMap<u32, &[u32]> {
        let found =
            self.each(op::MEMBER_DECORATE).filter(|operands| [operands[0], operands[2]] == [id, kind]);
        found.map(|operands| (operands[1], &operands[3..])).collect()
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.each(op::VARIABLE).map(|operands| {
            let pointee = self.definition(op::TYPE_POINTER, operands[0]).unwrap()[2];
            Variable { id: operands[1], storage: operands[2], pointee }
        })
    }

    fn definition(&self, opcode: u32, id: u32) -> Option<&[u32]> {
        self.each(opcode).find(|operands| operands[0] == id)
    }

    /// How many interface locations a type takes, where no vector is wider than 128 bits.
    pub fn locations(&self, id: u32) -> u32 {
        if let Some(array) = self.definition(op::TYPE_ARRAY, id) {
            let length = self.each(op::CONSTANT).find(|constant| constant[1] == array[2]).unwrap()[2];
            length * self.locations(array[1])
        } else if let Some(members) = self.definition(op::TYPE_STRUCT, id) {
            members[1..].iter().map(|&member| self.locations(member)).sum()
        } else if let Some(matrix) = self.definition(op::TYPE_MATRIX, id) {
            matrix[2]
        } else {
            let plain = [op::TYPE_INT, op::TYPE_FLOAT, op::TYPE_VECTOR];
            assert!(plain.iter().any(|&opcode| self.definition(opcode, id).is_some()));
            1
        }
    }

    /// The stride of any array of this type.
    pub fn stride_of(&self, id: u32) -> Option<u32> {
        let arrays = self.each(op::TYPE_ARRAY).chain(self.each(op::TYPE_RUNTIME_ARRAY));
        arrays
            .filter(|array| array[1] == id)
            .find_map(|array| self.decoration(array[0], decoration::ARRAY_STRIDE))
    }
}
