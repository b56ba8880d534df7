from windsvc_cli.main import run

run()
