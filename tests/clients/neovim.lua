-- An editing session. It ends Neovim with status 0 only if every step passes.
local PATIENCE_MS = 30000

---@param what string
---@param condition fun(): boolean
local function await(what, condition)
  assert(vim.wait(PATIENCE_MS, condition, 10), "waited in vain for " .. what)
end

---@param expected string the rules, in order of line
local function await_diagnostics(expected)
  await("diagnostics [" .. expected .. "]", function()
    local rules = {}
    for _, diagnostic in ipairs(vim.diagnostic.get(0)) do
      table.insert(rules, diagnostic.code or diagnostic.user_data.lsp.code)
    end
    return table.concat(rules, " ") == expected
  end)
end

--- Picks a code action from the menu, as a user would.
---@param title string how its title starts
local function choose_action(title)
  local chosen = false
  vim.ui.select = function(items, options, on_choice)
    for _, item in ipairs(items) do
      if not chosen and vim.startswith(options.format_item(item), title) then
        chosen = true
        on_choice(item)
      end
    end
  end
  vim.lsp.buf.code_action()
  await("the action " .. title, function()
    return chosen
  end)
end

local slow = "f('😀', /^(?:a+)+$/.test(s));"
local column = slow:find("(?:", 1, true) - 1
vim.fn.writefile({ slow }, "a file.js")
vim.cmd("edit a\\ file.js")
await_diagnostics("exponential-backtracking")
assert(vim.diagnostic.get(0)[1].col == column, "the diagnostic is in the wrong column")

vim.api.nvim_win_set_cursor(0, { 1, column + 2 })
local position = vim.lsp.util.make_position_params(0, "utf-16")
local _, hover = next(vim.lsp.buf_request_sync(0, "textDocument/hover", position, PATIENCE_MS))
assert(hover.result.contents.value:find("exponential"), "the hover does not give the growth")

choose_action("Fix:")
await_diagnostics("")
assert(vim.fn.getline(1) == "f('😀', /^a+$/.test(s));", vim.fn.getline(1))

vim.api.nvim_buf_set_lines(0, 1, 1, true, { "/^[A-z]/.test(s);", "function (" })
await_diagnostics("accidental-range")

vim.fn.writefile({ "ignore = ['accidental-range']" }, "rexamine.toml")
await_diagnostics("")
vim.fn.delete("rexamine.toml")
await_diagnostics("accidental-range")

vim.api.nvim_win_set_cursor(0, { 2, 3 })
choose_action("Ignore accidental-range")
await_diagnostics("")

io.stdout:write("Neovim: diagnostics, hover, fix, reload and suppression work\n")
vim.cmd("qall!")
