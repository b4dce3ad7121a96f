#include "kit/arch/rv64/syntax/spellings.h"

#include <algorithm>
#include <charconv>

#include "kit/arch/rv64/isa_operands.h"

namespace kit::arch::rv64 {

using namespace operands;
using obj::RelocationKind;

namespace {

constexpr size_t register_count = 32;
constexpr uint8_t frame_pointer = 8;
constexpr uint8_t every_access = 15;

constexpr std::array<std::string_view, register_count> integer_names{
    "zero", "ra", "sp", "gp", "tp",  "t0",  "t1", "t2", "s0", "s1", "a0",
    "a1",   "a2", "a3", "a4", "a5",  "a6",  "a7", "s2", "s3", "s4", "s5",
    "s6",   "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6"};
constexpr std::array<std::string_view, register_count> float_names{
    "ft0", "ft1", "ft2", "ft3", "ft4",  "ft5",  "ft6", "ft7", "fs0",  "fs1", "fa0",
    "fa1", "fa2", "fa3", "fa4", "fa5",  "fa6",  "fa7", "fs2", "fs3",  "fs4", "fs5",
    "fs6", "fs7", "fs8", "fs9", "fs10", "fs11", "ft8", "ft9", "ft10", "ft11"};

constexpr Operand both_sources = filling(Slot::Rs1AndRs2, fs1);

constexpr Instruction on_csr(Form form, int32_t number) {
  return {.form = form, .immediate = number};
}

constexpr Spelling printed[] = {
    {"nop", {Form::Addi}},
    {"li", {Form::Addi}, {rd, signed12}},
    {"mv", {Form::Addi}, {rd, rs1}},
    {"not", {.form = Form::Xori, .immediate = -1}, {rd, rs1}},
    {"neg", {Form::Sub}, {rd, rs2}},
    {"negw", {Form::Subw}, {rd, rs2}},
    {"sext.w", {Form::Addiw}, {rd, rs1}},
    {"seqz", {.form = Form::Sltiu, .immediate = 1}, {rd, rs1}},
    {"snez", {Form::Sltu}, {rd, rs2}},
    {"sltz", {Form::Slt}, {rd, rs1}},
    {"sgtz", {Form::Slt}, {rd, rs2}},
    {"beqz", {Form::Beq}, {rs1, branch_target}},
    {"bnez", {Form::Bne}, {rs1, branch_target}},
    {"bltz", {Form::Blt}, {rs1, branch_target}},
    {"bgez", {Form::Bge}, {rs1, branch_target}},
    {"bgtz", {Form::Blt}, {rs2, branch_target}},
    {"blez", {Form::Bge}, {rs2, branch_target}},
    {"j", {Form::Jal}, {jump_target}},
    {"ret", {.form = Form::Jalr, .rs1 = return_address}},
    {"jr", {Form::Jalr}, {rs1}},
    {"jalr", {Form::Jalr, return_address}, {rs1}},
    {"fence", {.form = Form::Fence, .rs2 = every_access, .rs3 = every_access}},
    {"fmv.s", {Form::FsgnjS}, {fd, both_sources}},
    {"fmv.d", {Form::FsgnjD}, {fd, both_sources}},
    {"fneg.s", {Form::FsgnjnS}, {fd, both_sources}},
    {"fneg.d", {Form::FsgnjnD}, {fd, both_sources}},
    {"fabs.s", {Form::FsgnjxS}, {fd, both_sources}},
    {"fabs.d", {Form::FsgnjxD}, {fd, both_sources}},
    {"frflags", on_csr(Form::Csrrs, csr_fflags), {rd}},
    {"frrm", on_csr(Form::Csrrs, csr_frm), {rd}},
    {"frcsr", on_csr(Form::Csrrs, csr_fcsr), {rd}},
    {"rdcycle", on_csr(Form::Csrrs, csr_cycle), {rd}},
    {"rdtime", on_csr(Form::Csrrs, csr_time), {rd}},
    {"rdinstret", on_csr(Form::Csrrs, csr_instret), {rd}},
    {"fsflags", on_csr(Form::Csrrw, csr_fflags), {rs1}},
    {"fsflags", on_csr(Form::Csrrw, csr_fflags), {rd, rs1}},
    {"fsrm", on_csr(Form::Csrrw, csr_frm), {rs1}},
    {"fsrm", on_csr(Form::Csrrw, csr_frm), {rd, rs1}},
    {"fscsr", on_csr(Form::Csrrw, csr_fcsr), {rs1}},
    {"fscsr", on_csr(Form::Csrrw, csr_fcsr), {rd, rs1}},
    {"fsflagsi", on_csr(Form::Csrrwi, csr_fflags), {rd, unsigned5}},
    {"fsrmi", on_csr(Form::Csrrwi, csr_frm), {rd, unsigned5}},
    {"csrr", {Form::Csrrs}, {rd, csr}},
    {"csrw", {Form::Csrrw}, {csr, rs1}},
    {"csrs", {Form::Csrrs}, {csr, rs1}},
    {"csrc", {Form::Csrrc}, {csr, rs1}},
    {"csrwi", {Form::Csrrwi}, {csr, unsigned5}},
    {"csrsi", {Form::Csrrsi}, {csr, unsigned5}},
    {"csrci", {Form::Csrrci}, {csr, unsigned5}},
};

constexpr Spelling unprinted[] = {
    {"move", {Form::Addi}, {rd, rs1}},
    {"zext.b", {.form = Form::Andi, .immediate = UINT8_MAX}, {rd, rs1}},
    {"sgt", {Form::Slt}, {rd, rs2, rs1}},
    {"sgtu", {Form::Sltu}, {rd, rs2, rs1}},
    {"bgt", {Form::Blt}, {rs2, rs1, branch_target}},
    {"ble", {Form::Bge}, {rs2, rs1, branch_target}},
    {"bgtu", {Form::Bltu}, {rs2, rs1, branch_target}},
    {"bleu", {Form::Bgeu}, {rs2, rs1, branch_target}},
    {"jal", {Form::Jal, return_address}, {jump_target}},
    {"jr", {Form::Jalr}, {load_offset, base}},
    {"jr", {Form::Jalr}, {rs1, signed12}},
    {"jalr", {Form::Jalr, return_address}, {load_offset, base}},
    {"jalr", {Form::Jalr}, {rd, rs1}},
    {"jalr", {Form::Jalr}, {rd, rs1, signed12}},
    {"jalr", {Form::Jalr, return_address}, {rs1, signed12}},
    {"scall", {Form::Ecall}},
    {"sbreak", {Form::Ebreak}},
    {"pause", {.form = Form::Fence, .rs2 = fence_writes}},
    {"fgt.s", {Form::FltS}, {rd, fs2, fs1}},
    {"fgt.d", {Form::FltD}, {rd, fs2, fs1}},
    {"fge.s", {Form::FleS}, {rd, fs2, fs1}},
    {"fge.d", {Form::FleD}, {rd, fs2, fs1}},
    {"fmv.x.s", {Form::FmvXS}, {rd, fs1}},
    {"fmv.s.x", {Form::FmvSX}, {fd, rs1}},
    {"frsr", on_csr(Form::Csrrs, csr_fcsr), {rd}},
    {"fssr", on_csr(Form::Csrrw, csr_fcsr), {rs1}},
    {"fssr", on_csr(Form::Csrrw, csr_fcsr), {rd, rs1}},
    {"fsflagsi", on_csr(Form::Csrrwi, csr_fflags), {unsigned5}},
    {"fsrmi", on_csr(Form::Csrrwi, csr_frm), {unsigned5}},
    // The `i` may be left out of a mnemonic that takes a number.
    {"add", {Form::Addi}, {rd, rs1, signed12}},
    {"addw", {Form::Addiw}, {rd, rs1, signed12}},
    {"and", {Form::Andi}, {rd, rs1, signed12}},
    {"or", {Form::Ori}, {rd, rs1, signed12}},
    {"xor", {Form::Xori}, {rd, rs1, signed12}},
    {"slt", {Form::Slti}, {rd, rs1, signed12}},
    {"sltu", {Form::Sltiu}, {rd, rs1, signed12}},
    {"sll", {Form::Slli}, {rd, rs1, count6}},
    {"srl", {Form::Srli}, {rd, rs1, count6}},
    {"sra", {Form::Srai}, {rd, rs1, count6}},
    {"sllw", {Form::Slliw}, {rd, rs1, count5}},
    {"srlw", {Form::Srliw}, {rd, rs1, count5}},
    {"sraw", {Form::Sraiw}, {rd, rs1, count5}},
    {"csrrw", {Form::Csrrwi}, {rd, csr, unsigned5}},
    {"csrrs", {Form::Csrrsi}, {rd, csr, unsigned5}},
    {"csrrc", {Form::Csrrci}, {rd, csr, unsigned5}},
    {"csrw", {Form::Csrrwi}, {csr, unsigned5}},
    {"csrs", {Form::Csrrsi}, {csr, unsigned5}},
    {"csrc", {Form::Csrrci}, {csr, unsigned5}},
};

constexpr Modifier modifier_table[] = {
    {"hi", Form::Lui, RelocationKind::Rv64High20},
    {"lo", Form::Addi, RelocationKind::Rv64Low12, RelocationKind::Rv64StoreLow12},
    {"pcrel_hi", Form::Auipc, RelocationKind::Rv64RelativeHigh20},
    {"got_pcrel_hi", Form::Auipc, RelocationKind::Rv64GotHigh20},
    {"tls_ie_pcrel_hi", Form::Auipc, RelocationKind::Rv64GotThreadOffsetHigh20},
    {"tls_gd_pcrel_hi", Form::Auipc, RelocationKind::Rv64TlsGeneralDynamicHigh20},
    {"pcrel_lo", Form::Addi, RelocationKind::Rv64RelativeLow12,
     RelocationKind::Rv64RelativeStoreLow12},
    {"tprel_hi", Form::Lui, RelocationKind::Rv64ThreadOffsetHigh20},
    {"tprel_add", Form::Add, RelocationKind::Rv64ThreadOffsetAdd},
    {"tprel_lo", Form::Addi, RelocationKind::Rv64ThreadOffsetLow12,
     RelocationKind::Rv64ThreadOffsetStoreLow12},
};

}  // namespace

std::span<const Spelling> printed_aliases() {
  return printed;
}

std::span<const Spelling> unprinted_aliases() {
  return unprinted;
}

std::span<const Modifier> modifiers() {
  return modifier_table;
}

std::string_view register_name(unsigned number, bool is_float) {
  return (is_float ? float_names : integer_names)[number];
}

std::optional<uint8_t> find_register(std::string_view name, bool is_float) {
  if (name == "fp" && !is_float) {
    return frame_pointer;
  }
  const auto& names = is_float ? float_names : integer_names;
  auto number = static_cast<size_t>(std::ranges::find(names, name) - names.begin());
  if (number == register_count && name.starts_with(is_float ? 'f' : 'x')) {
    const char* const end = name.data() + name.size();
    if (std::from_chars(name.data() + 1, end, number).ptr != end) {
      return std::nullopt;
    }
  }
  return number < register_count ? std::optional(static_cast<uint8_t>(number)) : std::nullopt;
}

}  // namespace kit::arch::rv64
