//! Loads the committed SPIR-V with `rspirv`, and looks up what the tests ask about it: struct layouts,
//! decorations and global variables.

use rspirv::dr::{self, Instruction, Operand};
use rspirv::spirv::{Decoration, ExecutionMode, Op, StorageClass, Word};

/// One compiled shader from `shaders/spirv`.
pub struct Shader {
    /// The file's name without `.spv`, such as `skin.comp`.
    pub name: String,
    pub module: dr::Module,
}

/// A global variable of a shader.
pub struct Variable {
    pub id: Word,
    pub storage: StorageClass,
    /// The id of the type that the variable points to.
    pub pointee: Word,
}

impl Shader {
    /// Loads every committed shader.
    pub fn all() -> Vec<Self> {
        let mut shaders = Vec::new();
        for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/spirv")).unwrap() {
            let file = file.unwrap();
            if let Some(name) = file.file_name().to_string_lossy().strip_suffix(".spv") {
                let module = dr::load_bytes(std::fs::read(file.path()).unwrap()).unwrap();
                shaders.push(Self { name: name.to_owned(), module });
            }
        }
        shaders
    }

    /// Returns the types, constants or global variables that are declared with `opcode`.
    pub fn declarations(&self, opcode: Op) -> impl Iterator<Item = &Instruction> {
        self.module.types_global_values.iter().filter(move |declared| declared.class.opcode == opcode)
    }

    fn declaration_of(&self, id: Word) -> &Instruction {
        self.module.types_global_values.iter().find(|declared| declared.result_id == Some(id)).unwrap()
    }

    /// Returns the shader's global variables.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.declarations(Op::Variable).map(|variable| Variable {
            id: variable.result_id.unwrap(),
            storage: variable.operands[0].unwrap_storage_class(),
            pointee: self.declaration_of(variable.result_type.unwrap()).operands[1].unwrap_id_ref(),
        })
    }

    /// Returns the number with which `id` is decorated, such as its binding or its location.
    pub fn decoration(&self, id: Word, wanted: Decoration) -> Option<u32> {
        self.module.annotations.iter().find_map(|annotation| match annotation.operands[..] {
            [Operand::IdRef(target), Operand::Decoration(kind), Operand::LiteralBit32(number)] => {
                (target == id && kind == wanted).then_some(number)
            }
            _ => None,
        })
    }

    /// Returns the `constant_id` of each specialisation constant.
    pub fn specialisation_ids(&self) -> impl Iterator<Item = u32> {
        self.module.annotations.iter().filter_map(|annotation| match annotation.operands[..] {
            [_, Operand::Decoration(Decoration::SpecId), Operand::LiteralBit32(id)] => Some(id),
            _ => None,
        })
    }

    /// Returns the decoration's arguments for each member of a struct that has it, in member order.
    pub fn member_decorations(&self, struct_id: Word, wanted: Decoration) -> Vec<&[Operand]> {
        let mut found = Vec::new();
        for annotation in &self.module.annotations {
            if let [target, Operand::LiteralBit32(member), Operand::Decoration(kind), arguments @ ..] =
                &annotation.operands[..]
                && *target == Operand::IdRef(struct_id)
                && *kind == wanted
            {
                found.push((*member, arguments));
            }
        }
        found.sort_by_key(|&(member, _)| member);
        found.into_iter().map(|(_, arguments)| arguments).collect()
    }

    /// Returns the stride in bytes of any array whose elements are of this type.
    pub fn array_stride(&self, element_type: Word) -> Option<u32> {
        let arrays = self.declarations(Op::TypeArray).chain(self.declarations(Op::TypeRuntimeArray));
        arrays
            .filter(|array| array.operands[0] == Operand::IdRef(element_type))
            .find_map(|array| self.decoration(array.result_id?, Decoration::ArrayStride))
    }

    /// Returns how many interface locations a type takes, given that no vector is wider than 128 bits.
    pub fn location_count(&self, type_id: Word) -> u32 {
        let declared = self.declaration_of(type_id);
        let count_of = |type_operand: &Operand| self.location_count(type_operand.unwrap_id_ref());
        match (declared.class.opcode, &declared.operands[..]) {
            (Op::TypeInt | Op::TypeFloat | Op::TypeVector, _) => 1,
            (Op::TypeMatrix, [_, columns]) => columns.unwrap_literal_bit32(),
            (Op::TypeStruct, members) => members.iter().map(count_of).sum(),
            (Op::TypeArray, [element, length]) => {
                let length = self.declaration_of(length.unwrap_id_ref());
                assert_eq!(length.class.opcode, Op::Constant, "{}: an array's length may vary", self.name);
                length.operands[0].unwrap_literal_bit32() * count_of(element)
            }
            (other, _) => panic!("{} has an input or output of {other:?}", self.name),
        }
    }

    /// Returns the bytes that a vertex shader hands on, besides its position. All are vectors of 32-bit numbers.
    pub fn varying_bytes(&self) -> u32 {
        let outputs = self.variables().filter(|variable| variable.storage == StorageClass::Output);
        let varyings = outputs.filter(|output| self.decoration(output.id, Decoration::Location).is_some());
        let components = varyings.map(|varying| {
            let declared = self.declaration_of(varying.pointee);
            match declared.class.opcode {
                Op::TypeVector => declared.operands[1].unwrap_literal_bit32(),
                Op::TypeInt | Op::TypeFloat => 1,
                other => panic!("{} has an output of {other:?}", self.name),
            }
        });
        4 * components.sum::<u32>()
    }

    /// Returns a compute shader's workgroup size along X, Y and Z.
    pub fn workgroup_size(&self) -> Vec<u32> {
        let local_size = Operand::ExecutionMode(ExecutionMode::LocalSize);
        let mode = self.module.execution_modes.iter().find(|mode| mode.operands[1] == local_size).unwrap();
        mode.operands[2..].iter().map(Operand::unwrap_literal_bit32).collect()
    }
}
