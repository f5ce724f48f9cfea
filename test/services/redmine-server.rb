# Debian's Redmine, on a new database, with the people and the projects that the tests use.

# Redmine's bundle has no web server in it, and hides every other gem once it is loaded.
webrick = Gem::Specification.find_by_name("webrick").full_require_paths
require "/usr/share/redmine/config/environment"
$LOAD_PATH.concat(webrick)

ActiveRecord::Migration.verbose = false
ActiveRecord::Base.connection.execute("PRAGMA synchronous = OFF")
ActiveRecord::Base.connection.migration_context.migrate
ActiveRecord::Base.descendants.each(&:reset_column_information)
Redmine::DefaultData::Loader.load("en")
Setting.rest_api_enabled = "1"
Setting.notified_events = []

bot_role = Role.create!(name: "fcm-bot", permissions: %i[view_issues add_issue_notes view_wiki_pages])
projects = %w[um other].map { |name| Project.create!(name: name, identifier: name, is_public: false) }

%w[fcm-bot mia alice bob stranger].each do |login|
  user = User.new(firstname: login, lastname: "Test", mail: "#{login}@example.org")
  user.login = login
  user.password = "password-for-tests"
  user.save!
  Token.create!(user: user, action: "api").update_column(:value, "redminekeyfor#{login.delete("-")}")
  role = login == "fcm-bot" ? bot_role : Role.find_by!(name: "Manager")
  projects.each { |project| Member.create!(project: project, principal: user, roles: [role]) }
end

# As if someone else had saved the issue while this request was under way.
collisions = 0
Issue.before_update { raise ActiveRecord::StaleObjectError.new(self, "update") if collisions > 0 && (collisions -= 1) }

require "active_support/testing/time_helpers"
clock = Object.new.extend(ActiveSupport::Testing::TimeHelpers)
requests = 0

# Routes for what the REST API cannot do: counting requests, stopping the clock, causing a collision, choosing the markup,
# and showing what a note turns into.
routes = Rack::URLMap.new(
  "/" => lambda do |env|
    requests += 1
    Rails.application.call(env)
  end,
  "/test/requests" => ->(_env) { [200, {}, [requests.to_s]] },
  "/test/clock" => lambda do |env|
    seconds = env["rack.input"].read
    seconds.empty? ? clock.travel_back : clock.travel_to(Time.at(seconds.to_i))
    [204, {}, []]
  end,
  "/test/collide" => lambda do |_env|
    collisions += 1
    [204, {}, []]
  end,
  "/test/markup" => lambda do |env|
    Rails.application.executor.wrap { Setting.text_formatting = env["rack.input"].read }
    [204, {}, []]
  end,
  "/test/render" => lambda do |env|
    Rails.application.executor.wrap do
      Setting.check_cache
      User.current = User.find_by_login("mia")
      shown = JSON.parse(env["rack.input"].read).map do |note|
        html = ApplicationController.render(inline: "<%= textilizable(note, project: project) %>", locals: { note: note, project: projects[0] })
        page = Nokogiri::HTML.fragment(html)
        page.css("a.wiki-anchor, a[name]").remove
        mentions = Journal.new.send(:scan_for_mentioned_users, note).reject(&:empty?)
        { text: page.text, tags: page.css("*").map(&:name).uniq, links: page.css("a").map { |a| a["href"] }, mentions: mentions }
      end
      [200, { "Content-Type" => "application/json" }, [JSON.generate(shown)]]
    end
  end
)

# One request at a time: a thread that waits for SQLite's lock stops the thread that holds it.
Rack::Handler::WEBrick.run(Rack::Lock.new(routes), Host: "127.0.0.1", Port: ARGV.fetch(0), AccessLog: [], Logger: WEBrick::Log.new(File::NULL))
