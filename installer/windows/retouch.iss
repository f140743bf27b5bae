; Inno Setup 6. installer.platforms gives it Version and Work.

[Setup]
AppId=skin-retouch
AppName=Retouch
AppVersion={#Version}
DefaultDirName={autopf}\Retouch
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
InfoBeforeFile={#Work}\licences\README.txt
SetupIconFile={#Work}\icons\retouch.ico
UninstallDisplayIcon={app}\retouch-editor.exe
SolidCompression=yes
WizardStyle=modern

[InstallDelete]
; Libraries of an earlier version would be loaded with the new ones.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Work}\frozen\retouch\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Retouch"; Filename: "{app}\retouch-editor.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\Retouch.Photo"; ValueType: string; ValueData: "Photo"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Retouch.Photo\shell\open\command"; ValueType: string; ValueData: """{app}\retouch-editor.exe"" ""%1"""
#include AddBackslash(Work) + "associations.iss"

[Run]
Filename: "{app}\retouch-editor.exe"; Description: "Start Retouch"; Flags: nowait postinstall skipifsilent
