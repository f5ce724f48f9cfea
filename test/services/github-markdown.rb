# Reads a JSON list of comments with cmark-gfm, the parser that GitHub uses, and writes the prose and code of each.
require "commonmarker"
require "json"

def collect(node, found)
  return found if %i[blockquote footnote_definition].include?(node.type)

  found[:prose] << node.string_content if node.type == :text
  found[:code] << node.string_content if node.type == :code_block
  node.each { |child| collect(child, found) }
  found
end

readings = JSON.parse($stdin.read).map do |comment|
  document = CommonMarker.render_doc(comment, %i[UNSAFE FOOTNOTES], %i[table strikethrough autolink])
  collect(document, { prose: +"", code: [] })
end
puts JSON.generate(readings)
